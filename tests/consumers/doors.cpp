// Shuts doors by the recipe of docs/doors.md: doors FILE [MORE_CHUNKS...] < trips
// A trip is its start and goal with Y up, and the number of the door "Tür N" that is shut for it. Each gets a
// line: the path's length in plan, or -1 if it does not reach the goal.
#include <DetourCommon.h>
#include <DetourNavMeshQuery.h>

#include <fstream>
#include <iostream>

#include "doors.h"
#include "load_chunk.h"
#include "load_navmesh.h"

int main(int count, char** arguments) {
    dtNavMesh* mesh = count > 2 ? dtAllocNavMesh() : nullptr;
    Doors doors;
    for (int at = 1; at < count; ++at) {
        std::ifstream file(arguments[at], std::ios::binary);
        if (count > 2 ? !loadChunk(*mesh, at == 1, file) : !(mesh = loadNavMesh(file))) return 1;
        doors.read(file);
    }
    dtNavMeshQuery query;
    if (dtStatusFailed(query.init(mesh, 65535))) return 2;
    const dtQueryFilter filter;
    const float reach[] = {0.1f, 0.5f, 0.1f};
    for (float a[3], b[3], door; std::cin >> a[0] >> a[1] >> a[2] >> b[0] >> b[1] >> b[2] >> door;) {
        doors.shut = {"Tür " + std::to_string(int(door))};
        doors.apply(*mesh);
        dtPolyRef start = 0, goal = 0, corridor[1024];
        float bends[1024][3], length = 0;
        int polygons = 0, corners = 0;
        query.findNearestPoly(a, reach, &filter, &start, nullptr);
        query.findNearestPoly(b, reach, &filter, &goal, nullptr);
        query.findPath(start, goal, a, b, &filter, corridor, &polygons, 1024);
        query.findStraightPath(a, b, corridor, polygons, bends[0], nullptr, nullptr, &corners, 1024);
        while (--corners > 0) length += dtVdist2D(bends[corners], bends[corners - 1]);
        std::cout << (polygons && corridor[polygons - 1] == goal ? length : -1) << '\n';
    }
}
