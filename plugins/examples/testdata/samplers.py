"""A sampler with the habits that a plugin must put up with."""

from typing import Any, ClassVar

import dimod

print("a greeting on import, before the handshake", flush=True)


class Noisy:
    """Takes no parameters, lists the variables backwards, and reports no true energy."""

    parameters: ClassVar[dict[str, Any]] = {}

    def sample(self, bqm: Any) -> Any:
        exact = dimod.ExactSolver().sample(bqm)
        samples = (exact.record.sample[:, ::-1], list(exact.variables)[::-1])
        return dimod.SampleSet.from_samples(samples, bqm.vartype, energy=0, sort_labels=False)
