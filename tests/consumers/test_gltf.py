"""Our .glb in Khronos's validator and in three-pathfinding."""

from questions import arrives, pairs_of


def test_validator_finds_nothing(ask, mesh, tmp_path):
    mesh.save(tmp_path / "mesh.glb")
    assert ask("validator", tmp_path / "mesh.glb")["messages"] == []


def test_three_pathfinding_reaches_what_we_reach(ask, mesh, tmp_path):
    mesh.save(tmp_path / "mesh.glb")
    pairs, lengths = pairs_of(mesh)
    answer = ask("three", tmp_path / "mesh.glb", pairs=pairs)
    assert answer["groups"] == mesh.island.max() + 1
    for path, (start, goal), length in zip(answer["paths"], pairs, lengths, strict=True):
        assert (path is None) == (length is None)
        assert path is None or arrives([start, *path], goal, mesh.agent.max_step)
