//! Debian's Luanti server, on loopback.

use std::net::{Ipv4Addr, UdpSocket};
use std::process::Command;

use crate::Sandbox;

/// A command that serves the folder `world` with one more mod, which must shut the server down.
pub fn luanti_server(sandbox: &Sandbox, world: &str, lua: &str, settings: &[&str]) -> Command {
    std::fs::create_dir_all(sandbox.path(world).join("worldmods/probe")).unwrap();
    sandbox.write(&format!("{world}/worldmods/probe/mod.conf"), "name = probe\n");
    sandbox.write(&format!("{world}/worldmods/probe/init.lua"), lua);
    let port = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap().local_addr().unwrap().port();
    let local = format!(
        "bind_address = 127.0.0.1\nport = {port}\nipv6_server = false\nserver_announce = false"
    );
    sandbox.write("server.conf", format!("{local}\n{}\n", settings.join("\n")));
    let mut server = Command::new("/usr/games/minetestserver");
    server.arg("--world").arg(sandbox.path(world)).arg("--config").arg(sandbox.path("server.conf"));
    server.args(["--logfile", ""]).env("HOME", sandbox.path(""));
    server
}
