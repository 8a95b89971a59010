"""Options that several commands share."""

import click

from knapcheck.problem.clock import Clock


class Seconds(click.ParamType):  # type: ignore[type-arg]
    name = "S"

    def convert(
        self, value: str | float, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        try:
            return Clock(float(value)).limit
        except ValueError:
            self.fail(f"{value!r} is not 0 or more seconds.", param, ctx)


time_limit = click.option(
    "--time-limit", type=Seconds(), help="Seconds for one instance.  [default: no limit]"
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
