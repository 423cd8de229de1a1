//! Writes changes into a recipe's text, and leaves the rest of it, comments and all, as it is.

use serde_json::Value;
use toml_edit::{ArrayOfTables, DocumentMut, InlineTable, Item, Table, TableLike};

use crate::recipe::tree::{entry_named, is_named_list, name_of};

/// One place in three trees: the recipe before and after the change, and what it inherits.
#[derive(Clone, Copy)]
pub struct Versions<'a> {
    pub before: &'a Value,
    pub after: &'a Value,
    pub inherited: &'a Value,
}

impl<'a> Versions<'a> {
    fn map(self, child: impl Fn(&'a Value) -> &'a Value) -> Self {
        Self {
            before: child(self.before),
            after: child(self.after),
            inherited: child(self.inherited),
        }
    }
}

/// The text that gives `after`, made from the text that gives `before`.
pub fn rewrite(text: &str, versions: Versions<'_>) -> Result<String, toml_edit::TomlError> {
    let (mut document, mut dropped): (DocumentMut, _) = (text.parse()?, Vec::new());
    rewrite_table(document.as_table_mut(), versions, "", &mut dropped);
    for key in dropped {
        let list = document.entry("drop").or_insert(toml_edit::value(toml_edit::Array::new()));
        list.as_array_mut().into_iter().for_each(|list| list.push(&key));
    }
    let layers = versions.map(|tree| &tree["layers"]);
    if names(layers.before) != names(layers.after) {
        order_layers(&mut document, layers);
    }
    Ok(document.to_string())
}

/// `dropped` gets the inherited keys that have gone.
fn rewrite_table(
    table: &mut dyn TableLike,
    versions: Versions<'_>,
    path: &str,
    dropped: &mut Vec<String>,
) {
    let keys = |tree: &'_ Value| {
        tree.as_object().into_iter().flat_map(|table| table.keys().cloned()).collect::<Vec<_>>()
    };
    let mut all = [keys(versions.before), keys(versions.after)].concat();
    // An entry reads best with its name first.
    all.sort_by_key(|key| (key != "name", key.clone()));
    all.dedup();
    for key in all {
        let (child, path) = (versions.map(|tree| &tree[&key]), format!("{path}{key}"));
        if child.before == child.after {
            continue;
        } else if child.after.is_null() {
            table.remove(&key);
            dropped.extend((!child.inherited.is_null()).then_some(path));
        } else if is_named_list(child.before) || is_named_list(child.after) {
            let own = table.entry(&key).or_insert(Item::None);
            let mut list = std::mem::take(own).into_array_of_tables().unwrap_or_default();
            rewrite_list(&mut list, child, &path, dropped);
            *own = Item::ArrayOfTables(list);
        } else if child.after.is_object() {
            let fresh = match path.contains('.') {
                true => toml_edit::value(InlineTable::new()),
                false => Item::Table(Table::new()),
            };
            if let Some(own) = table.entry(&key).or_insert(fresh).as_table_like_mut() {
                rewrite_table(own, child, &format!("{path}."), dropped);
            }
        } else {
            set(table, &key, to_toml(child.after));
        }
    }
}

fn rewrite_list(
    list: &mut ArrayOfTables,
    versions: Versions<'_>,
    path: &str,
    dropped: &mut Vec<String>,
) {
    let (before, after) = (names(versions.before), names(versions.after));
    for name in before.iter().filter(|name| !after.contains(name)).chain(&after) {
        let (entry, path) =
            (versions.map(|list| entry_named(list, name)), format!("{path}.{name}"));
        let own = list.iter().position(|table| own_name(table) == Some(name));
        if entry.after.is_null() {
            own.into_iter().for_each(|index| remove(list, index));
            dropped.extend((!entry.inherited.is_null()).then_some(path));
        } else if entry.before != entry.after {
            if own.is_none() {
                list.push(Table::from_iter([("name", *name)]));
            }
            let table =
                list.get_mut(own.unwrap_or(list.len() - 1)).expect("it is there or was added");
            rewrite_table(table, entry, &format!("{path}."), dropped);
        }
    }
}

/// Moves the file's own tables where it has them all, and otherwise lists the order.
fn order_layers(document: &mut DocumentMut, layers: Versions<'_>) {
    let (wanted, inherited) = (names(layers.after), names(layers.inherited));
    let mut plain: Vec<&str> =
        inherited.iter().copied().filter(|name| wanted.contains(name)).collect();
    if let Some(list) = document.get_mut("layers").and_then(Item::as_array_of_tables_mut) {
        let place = |table: &Table| wanted.iter().position(|name| own_name(table) == Some(name));
        if plain.is_empty() {
            sort(list, place);
        }
        let own = list.iter().filter_map(|table| Some(wanted[place(table)?]));
        plain.extend(own.filter(|name| !inherited.contains(name)));
    }
    if plain == wanted {
        document.remove("layer_order");
    } else {
        set(document.as_table_mut(), "layer_order", toml_edit::Value::from_iter(wanted));
    }
}

fn sort(list: &mut ArrayOfTables, place: impl Fn(&Table) -> Option<usize>) {
    let mut tables: Vec<Table> = std::mem::take(list).into_iter().collect();
    let slots: Vec<_> =
        tables.iter_mut().map(|table| (table.position(), take_heading(table))).collect();
    tables.sort_by_key(place);
    for (mut table, (position, heading)) in tables.into_iter().zip(slots) {
        table.set_position(position);
        // Without a position of its own, a table follows the one before it.
        table
            .iter_mut()
            .filter_map(|(_, item)| item.as_table_mut())
            .for_each(|sub| sub.set_position(None));
        put_heading(&mut table, &heading);
        list.push(table);
    }
}

fn remove(list: &mut ArrayOfTables, index: usize) {
    let heading = list.get_mut(index).map(take_heading).unwrap_or_default();
    list.remove(index);
    if let Some(next) = list.get_mut(index).filter(|_| heading.contains('#')) {
        let own = take_heading(next);
        put_heading(next, &(heading + own.trim_start()));
    }
}

/// What stands above the last blank line before a table belongs to the place, not to the table.
fn take_heading(table: &mut Table) -> String {
    let above = format!("\n{}", lines_above(table));
    let (heading, own) = above.split_at(above.rfind("\n\n").map_or(1, |blank| blank + 2));
    table.decor_mut().set_prefix(own);
    heading[1..].into()
}

fn put_heading(table: &mut Table, heading: &str) {
    let above = format!("{heading}{}", lines_above(table));
    table.decor_mut().set_prefix(above);
}

fn lines_above(table: &Table) -> &str {
    table.decor().prefix().map_or("\n", |lines| lines.as_str().unwrap_or_default())
}

/// Keeps the comments around an old value.
fn set(table: &mut dyn TableLike, key: &str, mut value: toml_edit::Value) {
    if let Some(old) = table.get_mut(key).and_then(Item::as_value_mut) {
        *value.decor_mut() = old.decor().clone();
        *old = value;
    } else {
        table.insert(key, Item::Value(value));
    }
}

fn to_toml(value: &Value) -> toml_edit::Value {
    match value {
        Value::Null => "".into(),
        Value::Bool(flag) => (*flag).into(),
        Value::Number(number) => {
            number.as_i64().map_or_else(|| number.as_f64().unwrap_or_default().into(), Into::into)
        }
        Value::String(text) => text.into(),
        Value::Array(list) => list.iter().map(to_toml).collect(),
        Value::Object(table) => table.iter().map(|(key, value)| (key, to_toml(value))).collect(),
    }
}

fn names(list: &Value) -> Vec<&str> {
    list.as_array().into_iter().flatten().filter_map(name_of).collect()
}

fn own_name(table: &Table) -> Option<&str> {
    table.get("name")?.as_str()
}
