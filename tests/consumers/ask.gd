# Loads the file that question.json names, and writes the paths between its pairs, and their links' kinds, to answer.json.
extends SceneTree


func _initialize() -> void:
	var found := await answer(JSON.parse_string(FileAccess.get_file_as_string("res://question.json")))
	var file := FileAccess.open("res://answer.json", FileAccess.WRITE)
	file.store_string(JSON.stringify(found))
	file.close()
	quit()


func answer(question: Dictionary) -> Dictionary:
	var loaded := load(question.file)
	var node: Node
	if loaded is PackedScene:
		node = loaded.instantiate()
	else:
		node = NavigationRegion3D.new()
		node.navigation_mesh = loaded
	var regions := [node] if node is NavigationRegion3D else node.find_children("*", "NavigationRegion3D")
	for region in regions:
		if question.no_edge_connections:
			region.use_edge_connections = false
	root.add_child(node)
	var map := root.world_3d.navigation_map

	await settle(map, regions)
	var doors = load("res://doors.gd").new() if question.shut else null

	var paths := []
	var kinds := []
	for pair in question.pairs:
		var door: String = question.shut[paths.size()] if doors else ""
		if doors:
			doors.set_shut(node, door, true)
			await settle(map, regions)
		var query := NavigationPathQueryParameters3D.new()
		query.map = map
		query.start_position = Vector3(pair[0][0], pair[0][1], pair[0][2])
		query.target_position = Vector3(pair[1][0], pair[1][1], pair[1][2])
		if question.unbounded:
			query.path_search_max_polygons = 0
		var result := NavigationPathQueryResult3D.new()
		NavigationServer3D.query_path(query, result)
		paths.append(Array(result.path).map(func(point): return [point.x, point.y, point.z]))
		kinds.append(kinds_along(result))
		if doors:
			doors.set_shut(node, door, false)
	return {"paths": paths, "kinds": kinds}


# Regions and maps are built in the background. A region that is done has an iteration, and a map that
# is then changed twice has finished one that includes it.
func settle(map: RID, regions: Array) -> void:
	for region in regions:
		while NavigationServer3D.region_get_iteration_id(region.get_rid()) == 0:
			await physics_frame
	for _change in 2:
		var before := NavigationServer3D.map_get_iteration_id(map)
		var spare := NavigationServer3D.link_create()
		NavigationServer3D.link_set_enabled(spare, false)
		NavigationServer3D.link_set_map(spare, map)
		while NavigationServer3D.map_get_iteration_id(map) == before:
			await physics_frame
		NavigationServer3D.free_rid(spare)


# Both ends of a link are points of the path.
func kinds_along(result: NavigationPathQueryResult3D) -> Array:
	var kinds := []
	var last := 0
	for at in result.path.size():
		var id := result.path_owner_ids[at]
		if result.path_types[at] == NavigationPathQueryResult3D.PATH_SEGMENT_TYPE_LINK and id != last:
			kinds.append(instance_from_id(id).get_meta("kind", "custom"))
		last = id
	return kinds
