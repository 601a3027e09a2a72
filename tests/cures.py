"""Applying a cure as a user would: one change after another."""


def cured(problem, cure):
    for change in cure["changes"]:
        if change["table"] == "settings":
            problem = problem.with_settings(**{change["field"]: change["new"]})
            continue
        rows = getattr(problem, change["table"])
        rows = [
            row.replace(**{change["field"]: change["new"]}) if row.id == change["id"] else row for row in rows
        ]
        problem = problem.replace(**{change["table"]: rows})
    return problem
