// Uses Detour files as a game does: walk FILE [MORE_CHUNKS...] < trips
// A trip is its start and goal, with Y up. Each gets a line: whether a ray between them hit a wall, the path's
// length in plan, and the metres that a crowd agent walked. A length is -1 if the goal was not reached.
#include <DetourCommon.h>
#include <DetourCrowd.h>

#include <array>
#include <fstream>
#include <iostream>
#include <vector>

#include "load_chunk.h"
#include "load_navmesh.h"

using Point = std::array<float, 3>;
constexpr int LONGEST = 4096;  // polygons of a path
constexpr float RADIUS = 0.3f, FRAME = 1 / 30.f, NEAR_ENOUGH = 0.4f;

struct Spot {
    dtPolyRef polygon = 0;
    Point point;
};

static Spot on_mesh(const dtNavMeshQuery& query, const dtQueryFilter& filter, const Point& point) {
    const Point reach = {0.1f, 0.5f, 0.1f};
    Spot spot;
    query.findNearestPoly(point.data(), reach.data(), &filter, &spot.polygon, spot.point.data());
    return spot.polygon && dtVdist2D(point.data(), spot.point.data()) <= 0.01f ? spot : Spot{};
}

static float path_length(const dtNavMeshQuery& query, const dtQueryFilter& filter, const Spot& from, const Spot& to) {
    std::vector<dtPolyRef> corridor(LONGEST);
    std::vector<Point> bends(LONGEST);
    int polygons = 0, count = 0;
    query.findPath(from.polygon, to.polygon, from.point.data(), to.point.data(), &filter, corridor.data(), &polygons, LONGEST);
    if (!polygons || corridor[polygons - 1] != to.polygon) return -1;
    query.findStraightPath(from.point.data(), to.point.data(), corridor.data(), polygons, bends[0].data(), nullptr,
                           nullptr, &count, LONGEST);
    float length = 0;
    while (--count > 0) length += dtVdist2D(bends[count].data(), bends[count - 1].data());
    return length;
}

// The agent steers as RecastDemo's do, and has 10 s and a second a metre.
static float walked(dtCrowd& crowd, const Spot& from, const Spot& to, float length) {
    dtCrowdAgentParams steering = {};
    steering.radius = RADIUS;
    steering.height = 1.8f;
    steering.maxSpeed = 3.5f;
    steering.maxAcceleration = 8;
    steering.collisionQueryRange = 12 * RADIUS;
    steering.pathOptimizationRange = 30 * RADIUS;
    steering.updateFlags = DT_CROWD_OBSTACLE_AVOIDANCE | DT_CROWD_ANTICIPATE_TURNS | DT_CROWD_OPTIMIZE_VIS | DT_CROWD_OPTIMIZE_TOPO;
    const int agent = crowd.addAgent(from.point.data(), &steering);
    crowd.requestMoveTarget(agent, to.polygon, to.point.data());
    const float* now = crowd.getAgent(agent)->npos;
    float metres = 0, result = -1;
    for (float seconds = 0; result < 0 && seconds < 10 + length; seconds += FRAME) {
        const Point before = {now[0], now[1], now[2]};
        crowd.update(FRAME, nullptr);
        metres += dtVdist2D(before.data(), now);
        const float left = dtVdist2D(now, to.point.data());
        if (left < NEAR_ENOUGH && dtAbs(now[1] - to.point[1]) < 1) result = metres + left;
    }
    crowd.removeAgent(agent);
    return result;
}

int main(int count, char** arguments) {
    dtNavMesh* mesh = count > 2 ? dtAllocNavMesh() : nullptr;
    for (int at = 1; at < count; ++at) {
        std::ifstream file(arguments[at], std::ios::binary);
        if (count > 2 ? !loadChunk(*mesh, at == 1, file) : !(mesh = loadNavMesh(file))) {
            std::cerr << "Detour refused " << arguments[at] << '\n';
            return 1;
        }
    }
    dtNavMeshQuery query;
    dtCrowd crowd;
    if (!mesh || dtStatusFailed(query.init(mesh, 65535)) || !crowd.init(1, RADIUS, mesh)) return 2;
    const dtQueryFilter filter;
    for (Point start, goal; std::cin >> start[0] >> start[1] >> start[2] >> goal[0] >> goal[1] >> goal[2];) {
        const Spot from = on_mesh(query, filter, start), to = on_mesh(query, filter, goal);
        const float length = from.polygon && to.polygon ? path_length(query, filter, from, to) : -1;
        dtRaycastHit ray = {};
        if (length >= 0) query.raycast(from.polygon, from.point.data(), to.point.data(), &filter, 0, &ray);
        std::cout << (ray.t < 1) << ' ' << length << ' ' << (length < 0 ? -1 : walked(crowd, from, to, length)) << '\n';
    }
}
