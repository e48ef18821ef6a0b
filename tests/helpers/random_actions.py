"""Seeded random use of every operator, with undo, redo, saving and reopening, also during a bake.

In a window, with the extension enabled:

    blender --python tests/helpers/random_actions.py -- SEED [ACTIONS]

With the bpy module, where the preview's timer is run by hand after each undo step, as a window would:

    python tests/helpers/random_actions.py SEED [ACTIONS]

It prints SURVIVED and exits with 0, or else with 1 after an exception, an orphan, or a datablock that
changed outside an undo step. Files and presets go to a temporary folder.
"""

import contextlib
import faulthandler
import importlib
import os
import random
import shutil
import sys
import tempfile
import traceback
from pathlib import Path

import bpy

SAMPLE = Path(__file__).parents[2] / "sample_blends" / "dynamic.blend"
PAUSE = 0.03  # seconds between ticks in a window
MARKERS = ("BLOCKER", "AREA", "LINK", "START", "EXPLORER", "DESTINATION", "NO_LINKS", "BOUNDS")
SWITCHES = (
    "in_scene",
    "xray",
    "cells",
    "portals",
    "connections",
    "links",
    "doors",
    "graph",
    "axis",
    "spokes",
    "grid",
)
# These buttons would nearly always refuse, so another is pressed first.
PREPARED_BY = {"cancel": "bake", "export_all": "export"}
FOR_PROPOSALS = ("accept", "accept_all", "dismiss", "show_proposal")


def part(name):
    """A module of the add-on, whose package has another name when it is installed."""
    package = type(bpy.context.scene.navmesh_baker).__module__.rsplit(".", 2)[0]
    return importlib.import_module(f"{package}.{name}")


def saved():
    return bpy.context.scene.navmesh_baker


def is_baking():
    return bpy.ops.navmesh.cancel.poll()


def datablocks():
    """Each datablock by name, with its users, and what each collection holds."""
    kinds = ("objects", "meshes", "materials", "node_groups", "collections", "images")
    blocks = {(kind, block.name, block.users) for kind in kinds for block in getattr(bpy.data, kind)}
    return blocks | {("link", home.name, item.name) for home in bpy.data.collections for item in home.objects}


def orphans():
    return sorted(name for kind, name, users in datablocks() if users == 0 and name.startswith("Navmesh"))


class Artist:
    """Does one random thing at a time, and ends an undo step wherever Blender's interface would."""

    def __init__(self, seed, folder):
        self.random, self.folder, self.finished = random.Random(seed), folder, set()
        self.buttons = {
            "bake": dict,
            "cancel": dict,
            "redraw": dict,
            "edit_cells": dict,
            "check": dict,
            "adopt": lambda: {"leave_edit_mode": True},
            "discover": dict,
            "discovery_clear": dict,
            "export": lambda: {"filepath": self.file()},
            "export_chunks": lambda: {"filepath": self.file()},
            "export_all": dict,
            "export_forget": dict,
            "explain": lambda: {"location": self.spot()},
            "show_rejected": dict,
            "explain_clear": dict,
            "show_render": dict,
            "render_clear": dict,
            "floor_add": dict,
            "floor_remove": dict,
            "profile_add": dict,
            "profile_remove": dict,
            "area_type_add": dict,
            "area_type_remove": dict,
            "marker_add": lambda: {"role": self.random.choice(MARKERS)},
            "probe_add": dict,
            "probe_cost_add": lambda: {"name": self.random.choice(("Ground", "jump", "Gone"))},
            "probe_cost_remove": dict,
            "outline_add": self.outline,
            "remedy": lambda: self.remedy(bakes=True),
            "show_cause": lambda: self.remedy(bakes=False),
            "accept": dict,
            "accept_all": dict,
            "dismiss": dict,
            "show_proposal": dict,
            "preset_add": lambda: {"name": "Random"},
        }
        registered = set(dir(bpy.ops.navmesh))
        assert registered == self.buttons.keys(), f"not in both: {registered ^ self.buttons.keys()}"
        self.deck = []

    def spot(self):
        return self.random.uniform(-11, 11), self.random.uniform(-7, 7), 0

    def file(self):
        return str(
            self.folder / f"out{self.random.randrange(3)}.{self.random.choice(['json', 'obj', 'glb'])}"
        )

    def outline(self):
        x, y, z = self.spot()
        points = [{"name": "", "co": (x + east, y + north, z)} for east, north in ((0, 0), (2, 0), (1, 2))]
        return {"kind": self.random.choice(["REMOVE", "AREA", "ADD"]), "points": points}

    def remedy(self, bakes):
        """One of the buttons that the panel shows. With none, a spot is picked first."""
        remedies, scene = part("actions.remedies"), bpy.context.scene
        if not part("actions.why").last_answer(scene):
            self.press("explain")
        offered = []
        for source in ("WARNING", "SPOT", "PROBE", "MAIN"):
            try:
                buttons = list(remedies.buttons(scene, remedies.finding_of(scene, source)))
            except remedies.NavmeshError:
                continue
            actions = [button.action for button in buttons if (button.action in ("SELECT", "VIEW")) != bakes]
            offered += [{"source": source, "action": action} for action in actions]
        return self.random.choice(offered or [{"source": "WARNING", "action": "VIEW"}])

    def press(self, name):
        operator = getattr(bpy.ops.navmesh, name)
        bpy.context.scene.cursor.location = self.spot()
        properties = self.buttons[name]()
        if "in_background" in operator.get_rna_type().properties:
            properties["in_background"] = True
        try:
            if operator.poll() and "CANCELLED" not in operator("EXEC_DEFAULT", True, **properties):
                self.finished.add(name)
        except RuntimeError as error:  # a refusal is one line, and a fault has a traceback
            if "Traceback" in str(error):
                raise

    def change(self, group, name, value):
        setattr(group, name, value)
        if bpy.context.mode == "OBJECT":
            bpy.ops.ed.undo_push(message=name)

    def toggle_preview(self):
        self.change(saved(), "live", not saved().live)

    def toggle_display(self):
        name = self.random.choice(SWITCHES)
        self.change(saved().display, name, not getattr(saved().display, name))

    def change_setting(self):
        group, name, values = self.random.choice(
            [
                (saved().agent, "radius", (0.3, 0.6, 1.2)),
                (saved().agent, "crouch_height", (0, 0.45)),
                (saved().agent, "drop_height", (0, 2)),
                (saved(), "builder", ("NOTCH", "ASFV", "ECM")),
                (saved(), "active_profile", (0, 1)),
                (saved(), "chunk_size", (16, 32)),
                (saved().probe, "radius", (0.3, 1.5)),
                (saved().display, "colour", ("PLAIN", "CELL", "LAYER", "ISLAND", "AREA")),
                (saved().display, "opacity", (0.5, 1)),
            ]
        )
        self.change(group, name, self.random.choice(values))

    def choose_preset(self):
        path = bpy.utils.preset_find(self.random.choice(["Human", "Small_Creature"]), "navmesh_agent")
        bpy.ops.script.execute_preset(filepath=path, menu_idname="NAVMESH_PT_presets")

    def drag(self):
        names = ("Crate", "Probe", "Start", "Blocker")
        if items := [item for item in bpy.context.view_layer.objects if item.name.startswith(names)]:
            self.change(
                self.random.choice(sorted(items, key=lambda item: item.name)), "location", self.spot()
            )

    def scrub(self):
        bpy.context.scene.frame_set(self.random.randrange(1, 120))

    def delete(self):
        """A marker, a crate, or one of the result's objects, as the outliner would."""
        items = [item for item in bpy.context.scene.objects if item.name not in ("Ground", "Walls")]
        if items and bpy.context.mode == "OBJECT":
            item = self.random.choice(sorted(items, key=lambda item: item.name))
            for home in item.users_collection:
                home.objects.unlink(item)
            bpy.ops.ed.undo_push(message="Delete")

    def leave_edit_mode(self):
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set("EXEC_DEFAULT", True, mode="OBJECT")

    def undo(self):
        for _ in range(self.random.choice((1, 1, 1, 2, 4))):
            if bpy.ops.ed.undo.poll():
                bpy.ops.ed.undo()

    def redo(self):
        if bpy.ops.ed.redo.poll():
            bpy.ops.ed.redo()

    def undo_and_redo(self):
        self.undo()
        bpy.context.evaluated_depsgraph_get()
        self.redo()

    def save(self):
        bpy.ops.wm.save_mainfile()

    def reopen(self):
        bpy.ops.wm.open_mainfile(filepath=bpy.data.filepath)
        if bpy.app.background:
            begin_history()

    def next_action(self):
        """Actions are dealt from a shuffled deck, so that a run of 100 has every one."""
        if not self.deck:
            self.deck = [*self.buttons, *["bake"] * 6, *["remedy", "marker_add"] * 3]
            self.deck += ["undo"] * 10 + ["redo", "undo_and_redo", "change_setting", "leave_edit_mode"] * 5
            self.deck += ["toggle_preview", "toggle_display", "drag"] * 5
            self.deck += ["scrub", "delete", "choose_preset", "save", "save", "reopen", "reopen"]
            self.random.shuffle(self.deck)
        return self.deck.pop()

    def add_trigger(self):
        """A box that a bake makes a proposal for, and that bake."""
        self.leave_edit_mode()
        bpy.ops.mesh.primitive_cube_add("EXEC_DEFAULT", True, location=self.spot())
        self.change(bpy.context.object, "name", "Trigger")
        with contextlib.suppress(RuntimeError):  # other work may be in progress
            bpy.ops.navmesh.bake("EXEC_DEFAULT", True)

    def do(self, name):
        if name in FOR_PROPOSALS and not part("actions.proposals").listed(bpy.context.scene):
            self.add_trigger()
        if first := PREPARED_BY.get(name):
            self.press(first)
        self.press(name) if name in self.buttons else getattr(self, name)()


def begin_history():
    """With no window, Blender keeps no undo steps until one is pushed."""
    bpy.ops.ed.undo_push(message="Open")
    bpy.ops.ed.undo_push(message="Start")


def play(seed, count, folder):
    """Yields whenever Blender is to run its timers and draw. A yield of True also asks for a 3D view."""
    bpy.ops.wm.open_mainfile(filepath=shutil.copy(SAMPLE, folder))
    yield True
    artist = Artist(seed, folder)
    saved().discovery.seconds = 4
    begin_history()
    bpy.ops.navmesh.marker_add("EXEC_DEFAULT", True, role="EXPLORER")
    bpy.context.object.location = -6, 1, 0
    artist.do("save")
    for number in range(count):
        name = artist.next_action() if number else "bake"
        print(f"{number}: {name}{' during work' * is_baking()}", flush=True)
        yield name != "reopen"  # which frees the view
        artist.do(name)
        yield True
        is_interrupted = artist.random.random() < 0.5
        while is_baking() and not is_interrupted:
            yield True
        before, was_baking = datablocks(), is_baking()
        yield True
        bpy.context.evaluated_depsgraph_get()
        assert was_baking or datablocks() == before, f"outside an undo step: {datablocks() ^ before}"
        assert not orphans(), f"orphans: {orphans()}"
    while is_baking():
        yield True
    print("finished:", *sorted(artist.finished))


def run_in_module(steps):
    import navmesh_baker

    navmesh_baker.register()
    live, requests = part("preview.live"), []
    live._request = lambda: requests.append(True)
    for _ in steps:
        if requests:
            requests.clear()
            before = datablocks()
            live._catch_up()
            assert datablocks() == before, f"changed by the timer: {datablocks() ^ before}"


def unfold_panels():
    """Blender does not call the code of a panel or a section that is folded."""
    for panel in part("ui.panels").CLASSES:
        if issubclass(panel, bpy.types.Panel):
            bpy.utils.unregister_class(panel)
            panel.bl_options = set()
            bpy.utils.register_class(panel)
            sys.modules[panel.__module__].section = lambda layout, *_: layout.column()


def run_in_window(steps, end):
    wants_view = [False]

    def tick():
        window = bpy.context.window_manager.windows[0]
        area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
        try:
            if not wants_view[0]:
                wants_view[0] = next(steps)
                return PAUSE
            sidebar = next(region for region in area.regions if region.type == "UI")
            if sidebar.active_panel_category not in ("Navmesh", "UNSUPPORTED"):
                sidebar.active_panel_category = "Navmesh"
            with bpy.context.temp_override(window=window, area=area, region=area.regions[-1]):
                wants_view[0] = next(steps)
        except StopIteration:
            end(None)
        except Exception:
            end(traceback.format_exc())
        return PAUSE

    unfold_panels()
    # Blender prints what a timer, a handler or a panel raises, and goes on.
    sys.excepthook = lambda *error: end("".join(traceback.format_exception(*error)))
    bpy.context.preferences.view.show_splash = bpy.context.preferences.use_preferences_save = False
    bpy.context.preferences.system.viewport_aa = "OFF"  # a software driver takes seconds over it
    bpy.app.timers.register(tick, first_interval=1, persistent=True)


def main():
    arguments = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else sys.argv[1:]
    folder = Path(tempfile.mkdtemp(prefix="random-actions-"))
    os.environ["BLENDER_USER_SCRIPTS"] = str(folder)
    steps = play(int(arguments[0]), int(arguments[1]) if arguments[1:] else 100, folder)

    def end(fault):
        print(fault or "SURVIVED", flush=True)
        part("ui.operators").stop()
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(bool(fault))

    faulthandler.enable()
    if not bpy.app.background:
        run_in_window(steps, end)
        return
    try:
        run_in_module(steps)
    except Exception:
        end(traceback.format_exc())
    end(None)


if __name__ == "__main__":
    main()
