"""`kermack fit`."""

import typer

from kermack.cli.fit import clusters, epidemic, final_size, offspring, period

app = typer.Typer(
    no_args_is_help=True, help="Estimate superspreading, a period, or R0 of a finished epidemic."
)
app.command()(offspring.offspring)
app.command()(clusters.clusters)
app.command()(period.period)
app.command()(epidemic.epidemic)
app.command("final-size")(final_size.final_size)
