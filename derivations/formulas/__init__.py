"""The catalogue: a package a subject, whose files list their `ENTRIES`. Private.

An id says nothing of the file that holds it, so files can move and split.
"""

#: Where each law's `PreciseTail` is. It is imported on demand, as most work needs only one subject.
TAILS = {
    "BrownianMax": "diffusion.brownian:TAIL",
    "ChangePointError": "change_points.location:TAIL",
    "ChangePointMax": "change_points.maximum:TAIL",
    "CrossingHazards": "survival.crossing_hazards_tail:TAIL",
    "Kolmogorov": "kolmogorov.tail:TAIL",
    "Kuiper": "kolmogorov.kuiper_limit:TAIL",
    "OrnsteinUhlenbeckMax": "diffusion.process_tails:PROCESS",
    "RandomWalkMax": "random_walk.tail:TAIL",
    "RepeatedSignificance": "sequential.repeated_significance:TAIL",
    "StandardizedBridgeMax": "diffusion.process_tails:BRIDGE",
}
