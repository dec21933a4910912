"""Writes the instances of `planbound.testing.known_optima`, with their proved plans."""

import json
from pathlib import Path

import planbound as pb

PRESETS = {
    "irp": ["S4T3", "S6T4", "S8T3", "S12T5", "S4T3-rules", "S6T4-rules"],
    "pdpsi": ["type1-n8", "type1-n15", "type2-n5", "type2-n8", "type1-n8-rules", "type2-n5-rules"],
    "multibatch": ["o5s2v2", "o6s3v2", "o7s2v1", "o7s3v3", "o5s2v2-rules", "o6s3v2-rules"],
    "discount": ["m2d2c4l2p1t1h2", "m3d2c6l2p1t2h3", "m4d3c8l2p2t1h3", "m2d2c4l2p1t1h2-rules"],
    "concrete": ["r3p2t3", "r4p2t4", "small12", "small25", "r3p2t3-rules", "small12-rules"],
}


def main() -> None:
    for problem, presets in PRESETS.items():
        lines = []
        for preset in presets:
            result = pb.solve(pb.generate(problem, preset, 1), time_limit=120)
            if result.status != "optimal":
                raise SystemExit(f"{problem} {preset} is not proved:\n{result}")
            saved = {"instance": result.instance.to_dict(), "plan": result.plan.to_dict()}
            lines.append(json.dumps(saved, separators=(",", ":")))
        file = Path(__file__).parent.parent / "testing" / "optima" / f"{problem}.json"
        file.write_text("[\n" + ",\n".join(lines) + "\n]\n")


if __name__ == "__main__":
    main()
