# pyright: reportInvalidTypeForm=false
"""The images that Show Render made, and which of them is shown."""

from bpy.props import CollectionProperty, EnumProperty, IntProperty, PointerProperty
from bpy.types import Image, PropertyGroup

from .kinds import STILL, reaction


class NavmeshFloorRender(PropertyGroup):
    """One floor's images. Its name says where they were taken from."""

    height: PointerProperty(type=Image)
    walkable: PointerProperty(type=Image)
    outline: PointerProperty(type=Image)


class NavmeshRenders(PropertyGroup):
    """A scene's floors from above, lowest first."""

    floors: CollectionProperty(type=NavmeshFloorRender)
    floor: IntProperty(
        name="Floor", description="The floor to show", min=0, options=STILL, update=reaction("render")
    )
    picture: EnumProperty(
        name="Picture",
        items=[
            ("HEIGHT", "Height", "The uppermost surfaces, from blue to white by height", 0),
            ("WALKABLE", "Walkable", "White is walkable, and grey is the ground of a lower floor", 1),
            (
                "OUTLINE",
                "Outline",
                "Red is the traced outline, and blue is where the agent's center stops",
                2,
            ),
        ],
        options=STILL,
        update=reaction("render"),
    )


CLASSES = (NavmeshFloorRender, NavmeshRenders)
