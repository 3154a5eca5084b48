"""Has other tools write random models into a folder, and read those and further files.

Usage: test_peers.py FOLDER [FILE...]. For each file and reader it prints a line of JSON
with the bounds, and with the objective and each row's margins at a few points.
"""

import json
import lzma
import math
import random
import sys
from pathlib import Path

import dimod
import highspy
import numpy as np
import pulp
import pyscipopt

rng = random.Random(1)
NONE = 1e19


def number():
    return rng.choice([1, -1, rng.randint(2, 90), rng.randint(-40, 40) / 8 or 3, 0.35])


def random_model(binary=False):
    """Returns bounds by name, and rows as (name, terms, lower, upper)."""
    bounds = {}
    for i in range(rng.randint(3, 40)):
        lower = rng.randint(-9, 9)
        name = f"x{i + 1}" if binary else rng.choice(["x", "pick_", "Load."]) + str(i)
        bounds[name] = (
            (0, 1) if binary else rng.choice([(0, 1), (lower, lower + rng.randint(0, 30))])
        )
    rows = []
    for k in range(rng.randint(1, 6)):
        names = rng.sample(list(bounds), rng.randint(2, len(bounds)))
        terms = {name: rng.choice([-7, -1, 1, 2, 30]) if binary else number() for name in names}
        b = rng.randint(-20, 20)
        rows.append(
            (f"row{k}", terms, *rng.choice([(b, b), (b, math.inf), (-math.inf, b), (b, b + 5)]))
        )
    return bounds, rows


def write_dimod(stem):
    bounds, rows = random_model()
    x = {
        name: dimod.Binary(name)
        if b == (0, 1)
        else dimod.Integer(name, lower_bound=b[0], upper_bound=b[1])
        for name, b in bounds.items()
    }
    variables = list(x.values())
    model = dimod.ConstrainedQuadraticModel()
    model.set_objective(
        sum(number() * v + number() * v * rng.choice(variables) for v in variables)
        + number() * variables[0] * variables[0]
        + number()
    )
    for name, terms, lower, upper in rows:
        total = sum(a * x[v] for v, a in terms.items())
        row = (
            total == lower
            if lower == upper
            else total >= lower
            if lower > -NONE
            else total <= upper
        )
        model.add_constraint(row, label=name)
    stem.with_suffix(".lp").write_text(dimod.lp.dumps(model))


def write_pulp(stem):
    bounds, rows = random_model()
    model = pulp.LpProblem("random", rng.choice([pulp.LpMinimize, pulp.LpMaximize]))
    x = {name: model.add_variable(name, *b, cat="Integer") for name, b in bounds.items()}
    model += pulp.lpSum(number() * v for v in x.values())
    for name, terms, lower, upper in rows:
        total = pulp.lpSum(a * x[v] for v, a in terms.items())
        model += (
            (
                total == lower
                if lower == upper
                else total >= lower
                if lower > -NONE
                else total <= upper
            ),
            name,
        )
    model.writeLP(stem.with_suffix(".lp"))
    model.writeMPS(stem.with_suffix(".mps"), with_objsense=model.sense == pulp.LpMaximize)


def new_highs():
    model = highspy.Highs()
    model.silent()
    return model


def write_highs(stem):
    bounds, rows = random_model()
    model = new_highs()
    x = {name: model.addIntegral(*b, obj=number(), name=name) for name, b in bounds.items()}
    for k, (name, terms, lower, upper) in enumerate(rows):
        model.addRow(lower, upper, len(terms), [x[v].index for v in terms], list(terms.values()))
        model.passRowName(k, name)
    model.changeObjectiveOffset(number())
    model.changeObjectiveSense(rng.choice([highspy.ObjSense.kMinimize, highspy.ObjSense.kMaximize]))
    n = len(x)
    columns = [[i, *rng.sample(range(i + 1, n), min(2, n - i - 1))] for i in range(n)]
    indices = [j for column in columns for j in column]
    starts = np.cumsum([0, *map(len, columns)])
    model.passHessian(
        n,
        len(indices),
        highspy.HessianFormat.kTriangular,
        starts,
        indices,
        [number() for _ in indices],
    )
    for suffix in ".lp", ".mps":
        model.writeModel(str(stem.with_suffix(suffix)))


def new_scip():
    model = pyscipopt.Model()
    model.hideOutput()
    return model


def write_scip(stem, binary):
    bounds, rows = random_model(binary)
    model = new_scip()
    x = {
        name: model.addVar(name, "B" if b == (0, 1) else "I", *b, obj=number())
        for name, b in bounds.items()
    }
    for name, terms, lower, upper in rows:
        total = pyscipopt.quicksum(a * x[v] for v, a in terms.items())
        model.addCons(pyscipopt.ExprCons(total, max(lower, -1e20), min(upper, 1e20)), name)
    model.addObjoffset(number())
    if not binary and rng.random() < 0.5:
        model.setMaximize()
    for suffix in [".opb"] if binary else [".lp", ".mps"]:
        model.writeProblem(str(stem.with_suffix(suffix)), verbose=False)


def write_products(stem):
    """Writes OPB with products and negations, which none of the tools does."""

    def terms(most):
        literals = (rng.sample(range(1, 7), rng.randint(1, most)) for _ in range(8))
        return " ".join(
            f"{rng.randint(1, 9) * rng.choice([1, -1]):+} "
            + " ".join(f"{rng.choice(['', '~'])}x{i}" for i in term)
            for term in literals
        )

    stem.with_suffix(".opb").write_text(
        f"* #variable= 6 #constraint= 1\nmin: {terms(2)} ;\n{terms(1)} >= 2 ;\n"
    )


def read_highs(path):
    model = new_highs()
    assert model.readModel(str(path)) != highspy.HighsStatus.kError, path
    lp, hessian = model.getLp(), model.getModel().hessian_

    def entries(matrix):
        columns = np.repeat(np.arange(len(matrix.start_) - 1), np.diff(matrix.start_))
        return np.array(matrix.index_, dtype=int), columns, np.array(matrix.value_)

    def evaluate(point):
        x = np.array([point[name] for name in lp.col_names_])
        i, j, q = entries(hessian)
        objective = (
            lp.offset_ + x @ lp.col_cost_ + np.sum(np.where(i == j, 0.5, 1) * q * x[i] * x[j])
        )
        i, j, a = entries(lp.a_matrix_)
        sums = np.bincount(i, a * x[j], lp.num_row_)
        return objective, zip(lp.row_names_, lp.row_lower_, sums, lp.row_upper_, strict=True)

    bounds = dict(zip(lp.col_names_, zip(lp.col_lower_, lp.col_upper_, strict=True), strict=True))
    return lp.sense_ == highspy.ObjSense.kMaximize, bounds, evaluate


def read_dimod(path):
    model = dimod.lp.load(str(path))

    def evaluate(point):
        rows = [
            (
                name,
                -NONE if c.sense.value == "<=" else c.rhs,
                c.lhs.energy(point),
                NONE if c.sense.value == ">=" else c.rhs,
            )
            for name, c in model.constraints.items()
        ]
        return model.objective.energy(point), rows

    return (
        False,
        {v: (model.lower_bound(v), model.upper_bound(v)) for v in model.variables},
        evaluate,
    )


def read_scip(path):
    """Lets SCIP solve for the objective at a point, since it adds variables for products."""

    def load():
        model = new_scip()
        model.readProblem(str(path))
        return model

    def evaluate(point):
        def value(name):
            return point[name] if name in point else 1 - point[name.removesuffix("_neg")]

        model, rows = load(), []
        for c in model.getConss():
            if c.isLinear() and "obj" not in c.name:
                terms = zip(model.getConsVars(c), model.getConsVals(c), strict=True)
                total = sum(a * value(v.name) for v, a in terms)
                rows.append(
                    (
                        "" if path.suffix == ".opb" else c.name,
                        model.getLhs(c),
                        total,
                        model.getRhs(c),
                    )
                )
                model.delCons(c)
        for v in model.getVars():
            if v.name in point:
                model.fixVar(v, point[v.name])
        model.optimize()
        return model.getObjVal(), rows

    model = load()
    own = [v for v in model.getVars() if path.suffix != ".opb" or v.name[1:].isdigit()]
    bounds = {v.name: (v.getLbOriginal(), v.getUbOriginal()) for v in own}
    return model.getObjectiveSense() == "maximize", bounds, evaluate


def report(path, source, read):
    maximize, bounds, evaluate = read(source)
    points = []
    for _ in range(2):
        point = {
            v: rng.randint(int(lo), int(hi if hi < NONE else lo + 9))
            for v, (lo, hi) in bounds.items()
        }
        objective, rows = evaluate(point)
        margins = [
            {"name": name, "above": min(s - lo, 1e15), "below": min(hi - s, 1e15)}
            for name, lo, s, hi in rows
        ]
        points.append({"values": point, "objective": objective, "rows": margins})
    bounds = {v: (lo, min(hi, NONE)) for v, (lo, hi) in bounds.items()}
    line = {
        "path": str(path),
        "reader": read.__name__,
        "maximize": maximize,
        "bounds": bounds,
        "points": points,
    }
    print(json.dumps(line, default=float))


def main(folder, given):
    for k in range(4):
        write_dimod(folder / f"dimod{k}")
        write_pulp(folder / f"pulp{k}")
        write_highs(folder / f"highs{k}")
        write_scip(folder / f"scip{k}", binary=False)
        write_scip(folder / f"scip{k}", binary=True)
        write_products(folder / f"products{k}")
    for path in [*sorted(folder.iterdir()), *given]:
        source = path
        if path.suffix == ".xz":
            source = folder / path.stem
            source.write_bytes(lzma.decompress(path.read_bytes()))
        if path.suffix != ".opb":
            report(path, source, read_highs)
        if path.suffix == ".opb" or path.name.startswith("scip"):
            report(path, source, read_scip)
        if path.name.startswith("dimod"):
            report(path, source, read_dimod)


if __name__ == "__main__":
    main(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
