"""The words in a name, and the kinds of thing that they speak of."""

import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

# How far a word is trusted. A sure one holds whatever else the name says. The others give way to a word
# for something solid, and a weak one counts only in an object's own name.
SURE, LIKELY, WEAK = range(3)

_LETTERS = re.compile(r"[^\W\d_]+")
_CASE_CHANGE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Words that say nothing of what a thing is.
_FILLER = _set(
    "object obj mesh geo geometry model node group grp root scene collection layer sm sk mat material mi "
    "default primitive cube box plane quad cylinder sphere icosphere capsule circle grid surface poly "
    "polysurface shape instance src source all main lod ifc prefab fbx glb gltf copy new static"
)
_WHOLE_LEVEL = _set("level map world environment env stage")
_SOLID = _set(
    "wall floor ground terrain land landscape island ceiling roof building house hut tower temple castle "
    "room base block brick tile slab platform stair step ramp bridge road path street dock pier deck "
    "fence rail railing pillar column post pole rock stone cliff mountain hill sand mud dirt bed bank "
    "shore bottom edge border tank pipe pump valve barrel bucket bottle crate table chair bench shelf "
    "cabinet sign statue boat ship raft mill wheel machine cooler heater hydrant extinguisher escape "
    "lamp pot potted planter vase trunk bark log stump hedge ice frozen car truck"
)


class Vocabulary(NamedTuple):
    """The words for a kind of thing, by trust. Each is singular, and may be two words run together."""

    sure: frozenset[str]
    likely: frozenset[str]
    weak: frozenset[str]
    unless: frozenset[str]


VOCABULARIES = {
    "trigger": Vocabulary(
        _set("trigger killzone killbox killplane killvolume deathzone deathplane hurtbox"),
        _set("occluder"),
        _set("zone volume sensor checkpoint"),
        _SOLID,
    ),
    "effect": Vocabulary(
        _set("fx vfx decal lightshaft lightbeam lightray lightcone godray sunray sunbeam sunshaft"),
        _set("fog mist haze smoke particle effect volumetric cobweb spiderweb hologram"),
        _set("fire flame steam dust glow flare halo spark cloud rain"),
        _SOLID,
    ),
    "door": Vocabulary(
        _set(""),
        _set("door gate portcullis"),
        _set(""),
        _set(
            "frame way wall jamb trim casing arch lintel sill step mat post pillar hole opening cutter sign "
            "cabinet cupboard wardrobe fridge oven locker car"
        ),
    ),
    "water": Vocabulary(
        _set(""),
        _set("water sea ocean lake river pond lava magma seawater waterplane watersurface"),
        _set("stream creek canal moat lagoon liquid acid"),
        _SOLID | _set("fall lily park plant"),
    ),
    "foliage": Vocabulary(
        _set(""),
        _set(
            "foliage vegetation undergrowth grass tuft weed fern flower clover reed wheat leaf leave frond "
            "bush shrub ivy vine"
        ),
        _set("plant"),
        _SOLID | _set("door"),
    ),
    "character": Vocabulary(
        _set("playerstart playerspawn scaleref scalereference"),
        _set("player character npc enemy mannequin avatar human humanoid person"),
        _set("dummy hero man woman zombie soldier villager"),
        _SOLID | _set("clip target armor armour poster"),
    ),
    "collision": Vocabulary(
        _set(""),
        _set("collision collider collisionmesh invisiblewall playerclip ucx ubx usp ucp"),
        _set("col coll phys physic"),
        _set("no non not without"),
    ),
}


class Mention(NamedTuple):
    """A word in a name that speaks of a kind of thing."""

    kind: str
    word: str
    trust: int


@lru_cache(maxsize=8192)
def words_of(name: str) -> tuple[str, ...]:
    """A name's words in lower case, split at separators, digits and changes of case."""
    return tuple(word.lower() for letters in _LETTERS.findall(name) for word in _CASE_CHANGE.split(letters))


def _singulars(word: str) -> set[str]:
    return {
        word,
        word.removesuffix("s"),
        re.sub("(?<=sh|ch)es$|(?<=x)es$", "", word),
        re.sub("ies$", "y", word),
    }


@lru_cache(maxsize=8192)
def _terms(words: tuple[str, ...]) -> frozenset[str]:
    return frozenset().union(*map(_singulars, (*words, *map("".join, pairwise(words)))))


def rules_out(name: str, kind: str) -> bool:
    """Whether a name has a word that speaks against a kind, as "tower" does in Water_Tower."""
    return not _terms(words_of(name)).isdisjoint(VOCABULARIES[kind].unless)


@lru_cache(maxsize=8192)
def _mentions(words: tuple[str, ...]) -> tuple[Mention, ...]:
    terms, mentions = _terms(words), []
    for kind, vocabulary in VOCABULARIES.items():
        trusted = (SURE, LIKELY, WEAK) if terms.isdisjoint(vocabulary.unless) else (SURE,)
        said = [Mention(kind, min(terms & vocabulary[at]), at) for at in trusted if terms & vocabulary[at]]
        mentions += said[:1]
    return tuple(mentions)


def mentions(name: str) -> tuple[Mention, ...]:
    """The kinds of thing that a name speaks of, each with its most trusted word."""
    return _mentions(words_of(name))


def telling_words(name: str) -> tuple[str, ...]:
    """A name's words, less single letters and those such as "mesh" and "cube"."""
    return tuple(word for word in words_of(name) if len(word) > 1 and _FILLER.isdisjoint(_singulars(word)))


@lru_cache(maxsize=1024)
def sole_mentions(name: str) -> tuple[Mention, ...]:
    """The `mentions` of a name that says nothing else: Water, but not Water Temple."""
    words = tuple(word for word in telling_words(name) if word not in _WHOLE_LEVEL)
    return tuple(
        mention
        for mention in _mentions(words)
        if mention.trust != WEAK
        and (
            mention.word in _singulars("".join(words))
            or all(any(other.kind == mention.kind for other in _mentions((word,))) for word in words)
        )
    )


@lru_cache(maxsize=64)
def is_skeleton(bones: tuple[str, ...]) -> bool:
    """Whether an armature's bones are those of a body, and not of a door or a machine."""
    words = {word for bone in bones for word in words_of(bone)}
    return not (
        words.isdisjoint({"head", "neck", "shoulder"}) or words.isdisjoint({"hips", "pelvis", "spine"})
    )
