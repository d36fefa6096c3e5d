"""One support-vector regression for each prediction."""

from irradia import Model, hookimpl


@hookimpl
def irradia_models() -> list[Model]:
    return [
        Model(
            name="knn-svr",
            task="separation",
            features=("ghi", "ghi_extra"),
            factory="irradia_plugins.local_svr.estimator:LocalSVR",
            search={
                "inputs": ("clearness", "both"),
                "centred": (True, False),
                "k": (80, 50, 130),
                "gamma": (10, 30),
                "C": (1, 4),
                "epsilon": (0.05, 0.03),
            },
            max_rows=30_000,
            description="An SVR on the nearest training rows of each prediction",
            reference="Gastón et al. 2010",
        )
    ]
