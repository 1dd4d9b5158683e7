"""A tank, a pipe and a valve that slams, in rthym-moc. Its units are US customary."""

import rthym_moc

FOOT, INCH, GPM = 0.3048, 0.0254, 6.30902e-5
WAVE_SPEED = 4000 * FOOT  # its figure for a rigid pipe


def slam(length, bore, flow, head, reaches, seconds):
    """Return a function that runs it, and gives the times and the head at the valve, in SI."""
    solver, step = rthym_moc.MOCSolver(), length / reaches / WAVE_SPEED
    for name, kind, more in (
        ("tank", "PressureBoundary", {"head": head / FOOT}),
        ("valve", "Valve", {"diameter": bore / INCH, "current_setting": 0.0}),
        ("end", "PressureBoundary", {"head": (head - friction(length, bore, flow)) / FOOT}),
    ):
        node = rthym_moc.NodeInput()
        solver.add_node(_with(node, id=name, type=kind, elevation=0.0, **more))
    for start, end, run in (("tank", "valve", length), ("valve", "end", length / reaches)):
        ends = {"id": start + end, "from_node": start, "to_node": end}
        sizes = {"length": run / FOOT, "diameter": bore / INCH, "flow_gpm": flow / GPM}
        solver.add_pipe(_with(rthym_moc.PipeInput(), roughness=130.0, **ends, **sizes))

    def run():
        found = solver.run(total_time=seconds, dt=step, usf_tau=step, k_bru=0.0)
        return found["time"], found["node_head"]["valve"] * FOOT

    return run


def friction(length, bore, flow):
    """Return the head lost by Hazen and Williams, with the coefficient of 130 used here."""
    return 10.67 * length * (flow / 130) ** 1.852 / bore**4.8704


def _with(thing, **values):
    for key, value in values.items():
        setattr(thing, key, value)
    return thing
