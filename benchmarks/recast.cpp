// Recast's solo-mesh pipeline for the default agent: recast IN OUT VOXEL
// IN and OUT are raw 32-bit floats, nine a triangle, Y up; OUT gets the detail mesh.
// Prints the seconds from triangles in memory to that mesh, and the number of polygons.
#include <Recast.h>

#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>

int main(int count, char** arguments) {
    FILE* in = count == 4 ? fopen(arguments[1], "rb") : nullptr;
    if (!in) return 2;
    std::vector<float> xyz;
    for (float value; fread(&value, sizeof value, 1, in) == 1;) xyz.push_back(value);
    const int corners = xyz.size() / 3, faces = corners / 3;
    std::vector<int> order(corners);
    std::iota(order.begin(), order.end(), 0);

    const float wide = atof(arguments[3]), tall = fminf(wide / 2, 0.1f);
    const int headroom = ceilf(1.8f / tall), step = floorf(0.4f / tall), radius = ceilf(0.3f / wide - 1e-3f);
    const auto began = std::chrono::steady_clock::now();
    float low[3], high[3];
    int columns, rows;
    rcContext quiet(false);
    rcCalcBounds(xyz.data(), corners, low, high);
    high[1] += 2;
    rcCalcGridSize(low, high, wide, &columns, &rows);
    std::vector<unsigned char> kinds(faces, RC_NULL_AREA);
    rcMarkWalkableTriangles(&quiet, 45, xyz.data(), corners, order.data(), faces, kinds.data());

    rcHeightfield* spans = rcAllocHeightfield();
    rcCompactHeightfield* open = rcAllocCompactHeightfield();
    rcContourSet* outlines = rcAllocContourSet();
    rcPolyMesh* cells = rcAllocPolyMesh();
    rcPolyMeshDetail* detail = rcAllocPolyMeshDetail();
    if (!rcCreateHeightfield(&quiet, *spans, columns, rows, low, high, wide, tall) ||
        !rcRasterizeTriangles(&quiet, xyz.data(), corners, order.data(), kinds.data(), faces, *spans, step))
        return 1;
    rcFilterLowHangingWalkableObstacles(&quiet, step, *spans);
    rcFilterLedgeSpans(&quiet, headroom, step, *spans);
    rcFilterWalkableLowHeightSpans(&quiet, headroom, *spans);
    if (!rcBuildCompactHeightfield(&quiet, headroom, step, *spans, *open)) return 1;
    rcFreeHeightField(spans);
    // Sizes are in metres, so that finer voxels add no needless work: regions under 36 m2 are merged, and
    // heights are sampled every 0.6 m to within 0.1 m. No small island is dropped.
    if (!rcErodeWalkableArea(&quiet, radius, *open) || !rcBuildDistanceField(&quiet, *open) ||
        !rcBuildRegions(&quiet, *open, 0, 0, int(36 / (wide * wide))) ||
        !rcBuildContours(&quiet, *open, 1.3f, 12 / wide, *outlines) ||
        !rcBuildPolyMesh(&quiet, *outlines, 6, *cells) ||
        !rcBuildPolyMeshDetail(&quiet, *cells, *open, fmaxf(6 * wide, 0.6f), 0.1f, *detail) ||
        !cells->npolys)
        return 1;
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;

    FILE* out = fopen(arguments[2], "wb");
    if (!out) return 2;
    for (const unsigned* part = detail->meshes; part < detail->meshes + 4 * detail->nmeshes; part += 4)
        for (unsigned face = part[2]; face < part[2] + part[3]; ++face)
            for (int corner = 0; corner < 3; ++corner)
                fwrite(detail->verts + 3 * (part[0] + detail->tris[4 * face + corner]), sizeof(float), 3, out);
    printf("%f %d\n", took.count(), cells->npolys);
    return fclose(out);
}
