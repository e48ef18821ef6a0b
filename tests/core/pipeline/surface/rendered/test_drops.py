"""An edge of the ground stops the agent, unless it is buried under other ground."""

import numpy as np
import pytest
from levels import Baked, box, floor

from navmesh_baker.core import Agent

AGENT = Agent(max_step=0.4)


# A pixel is about 0.115 m, so in some of these the buried edge shares one with the lower tread's sample.
@pytest.mark.parametrize("riser", np.linspace(0, 0.09, 4).tolist())
def test_a_floor_that_ends_under_a_stair_does_not_cut_it(riser):
    """The floor's edge is over a step under the second tread, but within a step of the first."""
    treads = [box(-1, -1, riser, 1, 0, 0.25), box(riser, -1, 2, 1, 0, 0.5)]
    baked = Baked([floor(-3, -1, riser + 0.01, 1), *treads], agent=AGENT, render_all=True)
    assert baked.joins((-2, 0, 0), (1, 0, 0.5))
    assert baked.mesh.area == pytest.approx((5 - 2 * AGENT.radius) * (2 - 2 * AGENT.radius), rel=0.01)
