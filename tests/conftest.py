from hypothesis import HealthCheck, settings

pytest_plugins = [
    "tests.support.needs",
    "tests.support.databases",
    "tests.support.commands",
    "tests.support.kafka",
    "tests.support.midnight",
]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
