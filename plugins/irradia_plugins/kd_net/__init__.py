"""The diffuse fraction as a choice among classes."""

from irradia import Model, hookimpl


@hookimpl
def irradia_models() -> list[Model]:
    return [
        Model(
            name="kd-net",
            task="separation",
            features=("ghi", "day_of_year", "solar_time"),
            predicts="kd",
            factory="irradia_plugins.kd_net.estimator:KdNet",
            default=False,  # it would take as long as all the others together
            max_rows=200_000,
            description="A network that picks one of 101 classes of kd",
            reference="Santos 2019",
        )
    ]
