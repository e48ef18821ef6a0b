// Reads pairs of points. For each it prints whether Detour has a whole route, and the ground's height at the start.
#include <DetourNavMeshQuery.h>
#include <fstream>
#include <iostream>

#include "load_navmesh.h"

int main(int, char** arguments) {
    std::ifstream file(arguments[1], std::ios::binary);
    dtNavMesh* mesh = loadNavMesh(file);
    dtNavMeshQuery query;
    if (!mesh || dtStatusFailed(query.init(mesh, 65535))) return 1;
    const dtQueryFilter filter;
    const float reach[] = {0.01f, 0.2f, 0.01f};
    float a[3], b[3], ground[3];
    while (std::cin >> a[0] >> a[1] >> a[2] >> b[0] >> b[1] >> b[2]) {
        dtPolyRef start = 0, goal = 0, path[4096];
        int count = 0;
        query.findNearestPoly(a, reach, &filter, &start, ground);
        query.findNearestPoly(b, reach, &filter, &goal, nullptr);
        if (dtStatusFailed(query.findPath(start, goal, a, b, &filter, path, &count, 4096))) return 2;
        std::cout << (path[count - 1] == goal) << ' ' << ground[1] << '\n';
    }
}
