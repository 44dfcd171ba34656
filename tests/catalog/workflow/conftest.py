import pytest

from tests.catalog.workflow.teamwork import team, workflow
from tests.factories import member


@pytest.fixture
def author():
    return member("contributor", username="trainee")


@pytest.fixture
def reviewer():
    return member("reviewer", username="specialist")


@pytest.fixture
def musician():
    return member("cataloguer", username="musician")


@pytest.fixture
def two_steps(musician, reviewer):
    """A new TUM goes to Music, then to Authorities, and leaves validated."""
    steps = team("Music", musician), team("Authorities", reviewer)
    return workflow(*steps, types=["TUM"], validates=True)
