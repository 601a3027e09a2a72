import pytest

import routefront as rf
from tests.support import line_problem


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        ({"objectives": []}, "its objectives are missing"),
        ({"complete": True}, "its objectives are missing"),
        ({"complete": True, "objectives": ["cost", "distance"]}, "some plans lack their status"),
        ({"plans": []}, "it says feasible, but it has no plan"),
        ({"status": "partial"}, "it says partial, but not who is left out"),
        ({"status": "optimal", "method": "routes", "bound": 1.0}, "its plan is above its bound"),
    ],
)
def test_an_edited_document_is_refused_with_its_fault(edit, fault):
    problem = line_problem()
    routes = [(problem.vehicles[0].id, [row.id for row in problem.customers])]
    document = rf.check(problem, routes).to_dict()
    assert rf.Result.from_dict(document).status == "feasible"
    with pytest.raises(rf.InputError, match=fault):
        rf.Result.from_dict(document | edit)
