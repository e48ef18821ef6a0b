// Answers one line of JSON with another. Files are loaded by the recipes of docs/exports.md.
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import validator from 'gltf-validator';
import { Vector3 } from 'three';
import { loadDetour } from './detour.mjs';
import { loadZone } from './three.mjs';

const vector = (point) => new Vector3(...point);
const plain = ({ x, y, z }) => [x, y, z];

const consumers = {
  async detour(bytes, { pairs = [], points = [], costs = [], without = 0 }) {
    const { navMesh, query, findPath } = await loadDetour(bytes);
    costs.forEach((cost, area) => query.defaultFilter.setAreaCost(area, cost));
    query.defaultFilter.excludeFlags = without;
    const headers = Array.from({ length: navMesh.getMaxTiles() }, (_, index) => navMesh.getTile(index).header());
    const answer = {
      tiles: headers.filter(Boolean).length,
      paths: pairs.map(([start, goal]) => findPath(vector(start), vector(goal)).map(plain)),
      // The flags of the polygons that each route passes.
      flags: pairs.map((pair) => {
        const [start, goal] = pair.map(vector);
        const [from, to] = [start, goal].map((point) => query.findNearestPoly(point).nearestRef);
        const { polys } = query.findPath(from, to, start, goal, { maxPathPolys: 4096 });
        const flags = Array.from({ length: polys.size }, (_, at) => navMesh.getPolyFlags(polys.get(at)).flags);
        polys.destroy();
        return flags;
      }),
      spots: points.map((point) => {
        const halfExtents = { x: 0.01, y: 0.2, z: 0.01 };
        const { nearestRef: ref, nearestPoint } = query.findNearestPoly(vector(point), { halfExtents });
        if (!ref) return null;
        const tile = navMesh.decodePolyId(ref).tileIndex;
        return { point: plain(nearestPoint), area: navMesh.getPolyArea(ref).area, tile };
      }),
    };
    query.destroy();
    navMesh.destroy();
    return answer;
  },

  async three(bytes, { pairs }) {
    const { zone, findPath } = await loadZone(bytes.buffer);
    const paths = pairs.map(([start, goal]) => findPath(vector(start), vector(goal))?.map(plain) ?? null);
    return { groups: zone.groups.length, paths };
  },

  validator: async (bytes) => (await validator.validateBytes(bytes)).issues,
};

for await (const line of createInterface({ input: process.stdin })) {
  const { consumer, file, ...question } = JSON.parse(line);
  console.log(JSON.stringify(await consumers[consumer](new Uint8Array(readFileSync(file)), question)));
}
