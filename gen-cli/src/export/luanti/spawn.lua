
-- The game's own search for a spawn asks the map generator, which knows nothing of this land.
local function place(player)
	player:set_pos(voxgen_spawn)
	return true
end

minetest.register_on_mods_loaded(function()
	minetest.register_on_newplayer(place)
	minetest.register_on_respawnplayer(function(player)
		local has_bed = minetest.global_exists("beds") and beds.spawn[player:get_player_name()]
		return not has_bed and place(player)
	end)
end)
