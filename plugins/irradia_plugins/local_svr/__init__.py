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
            search={"k": (100, 50, 200), "gamma": (10, 3, 30), "C": (1, 0.3), "epsilon": (0.03, 0.06)},
            max_rows=30_000,
            description="An SVR on the nearest training rows of each prediction",
            reference="Gastón et al. 2010",
        )
    ]
