using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Global.Factorable;

namespace Biconvex.Dsl.Global.Reading;

/// <summary>Turns a bound model into a factorable program.</summary>
internal static class ProgramReader
{
    /// <summary>The relative difference between the program and the model that rounding can explain.</summary>
    private const double Agreement = 1e-8;

    /// <summary>
    /// A variable that is only a copy of another is replaced by it, and the model read again. Products then show as
    /// the same, or as squares, which relaxes them more tightly.
    /// </summary>
    public static FactorableProgram Read(Problem problem)
    {
        var program = Read(problem, [.. Enumerable.Range(0, problem.VariableCount).Select(j => Affine.Of(j))]);
        if (Presolve.MergeCopies(program) is { } variables)
            program = Read(problem, variables);
        return Presolve.Simplify(program);
    }

    private static FactorableProgram Read(Problem problem, Affine[] variables)
    {
        var blocks = problem.Variables
            .SelectMany(variable => Enumerable.Repeat(Blocks.Of(variable.Block), variable.Slots.Count));
        LinearRow[] bounds = [.. variables.Select((form, j) => LinearRow.Of(form, problem.Lower[j], problem.Upper[j]))];
        var ranges = new Box([.. problem.Lower], [.. problem.Upper]);
        foreach (var bound in bounds)
            ranges.Narrow(bound.Entries[0], bound.Lower, bound.Upper);
        var builder = new ProgramBuilder(ranges, blocks);
        var slots = StepReader.Read(problem, builder, variables);
        Affine Output(int slot, string member)
        {
            builder.Source = member;
            var form = ConvexQuadratics.AsSquares(slots[slot], builder);
            return double.IsFinite(form.Entries.Sum(entry => entry.Coefficient) + form.Constant)
                ? form
                : throw builder.Refusal("with the present data, a coefficient is not finite");
        }

        var objective = Output(problem.Binder.ObjectiveSlot, problem.ObjectiveName ?? "");
        List<(int Slot, Affine Form, string Member)> outputs =
            [(problem.Binder.ObjectiveSlot, objective, problem.ObjectiveName ?? "")];
        List<LinearRow> rows =
        [
            .. bounds,
            .. problem.DomainConstraints.Select(slot => LinearRow.Of(slots[slot], 0, double.PositiveInfinity)),
        ];
        foreach (var (name, extent) in problem.Constraints)
        {
            foreach (var row in problem.Rows.AsSpan(extent.Start, extent.Count))
            {
                if (row.Kind == RowKind.Vacuous)
                    continue;
                var isEquality = row.Kind == RowKind.Equality;
                outputs.Add((row.Slot, Output(row.Slot, name), name));
                rows.Add(LinearRow.Of(
                    outputs[^1].Form,
                    isEquality || row.Sign < 0 ? row.Limit : double.NegativeInfinity,
                    isEquality || row.Sign > 0 ? row.Limit : double.PositiveInfinity));
            }
        }

        // The bounds are among the rows, since a variable may stand for another. Presolve turns them into ranges.
        var box = new Box([], []).WithFreeColumns(builder.ColumnCount);
        var program = new FactorableProgram(
            box, problem.ObjectiveSign * objective, [.. rows], [.. builder.Operations], variables);
        Compare(problem, program, outputs);
        return program;
    }

    /// <summary>
    /// A guard against a step that was misread, which would make every bound false: at one point, the program must give
    /// the values that the model does.
    /// </summary>
    private static void Compare(Problem problem, FactorableProgram program, List<(int, Affine, string)> outputs)
    {
        var point = new double[problem.VariableCount];
        Problem.MoveToGenericPoint(point);
        for (var j = 0; j < point.Length; j++)
        {
            var lower = problem.Lower[j];
            var upper = problem.Upper[j];
            var step = Math.Min(upper - lower, 2) * (point[j] - 0.75);
            point[j] = point[j] <= lower ? lower + step : point[j] >= upper ? upper - step : point[j];
        }
        var columns = program.Lift(point);
        var evaluator = new Evaluator(problem);
        evaluator.EvaluateAt(Array.ConvertAll(program.Variables, variable => variable.At(point)));
        var sizes = evaluator.MeasureValues();
        foreach (var (slot, form, member) in outputs)
        {
            var size = sizes[slot] + form.Entries.Sum(entry => Math.Abs(entry.Coefficient * columns[entry.Column]));
            if (Math.Abs(form.At(columns) - evaluator.Workspace.Values[slot]) > Agreement * size)
                throw new ModelException($"SolveGlobally cannot bound {member}: it could not read one of its terms.");
        }
    }
}
