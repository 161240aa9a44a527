using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.Piecewise;

/// <summary>
/// Minimises over one block of a <see cref="PiecewisePlan"/>, row by row and across threads. An atom is the larger of
/// two affine pieces p and q, and so is q + max(0, p − q): a slope, and a cell of a <see cref="PiecewiseRow"/>.
/// </summary>
internal sealed class PiecewiseBlock(PiecewisePlan plan, Evaluator evaluator)
{
    /// <summary>
    /// Corners are parted by this share of a cell's size: well above rounding, and far below any tolerance.
    /// </summary>
    private const double Hair = 1e-12;

    private readonly Problem _problem = evaluator.Problem;
    private readonly double[] _firsts = new double[plan.PartialCounts.Firsts];
    private readonly double[] _seconds = new double[plan.PartialCounts.Seconds];
    private readonly double[] _entries = new double[plan.Gradients.Columns.Length];
    private readonly double[] _curvature = new double[evaluator.Problem.VariableCount];

    /// <summary>The point with the block at its minimum.</summary>
    public double[] Minimiser { get; } = new double[evaluator.Problem.VariableCount];

    /// <summary>
    /// Returns what the block can gain from the point last evaluated, or NaN if that could not be found.
    /// </summary>
    /// <param name="block">Counted from 1.</param>
    /// <param name="subgradients">Takes those that prove the minimum.</param>
    public double Solve(int block, double[] subgradients)
    {
        evaluator.Point.CopyTo(Minimiser);
        evaluator.Subgradients.CopyTo(subgradients);
        evaluator.Partials.StoreValues(_firsts, _seconds);
        evaluator.Linearize(Parts.Objective);
        plan.Gradients.Run<PlainProduct>(_firsts, _entries);

        // With the atoms' arguments cut off, this leaves their weights and the derivatives of all the rest.
        evaluator.Subgradients.Clear();
        evaluator.Pullback(1, default);
        evaluator.EstimateCurvature().CopyTo(_curvature);

        var rows = plan.Rows[block];
        var gains = new double[WorkerPool.Parts(64L * _entries.Length, rows.Length)];
        var kernel = new Rows(this, rows, _problem.Block(block), subgradients, gains);
        WorkerPool.Run(kernel, gains.Length, evaluator.Workspace.Threads);
        return gains.Sum();
    }

    /// <summary>The pieces' arguments, and the multiple of its argument that the second piece is.</summary>
    private static (int First, int Second, double Multiple) PiecesOf(in AtomCall call) =>
        (call.Arguments.Start, call.Arguments.End - 1, call.Atom is ScalarAtom atom ? atom.MinSubgradient : 1);

    [MethodImpl(Simd.Hot)]
    private double Solve(PiecewiseGroup group, Extent block, double[] subgradients)
    {
        var (variables, calls) = group;
        var row = new PiecewiseRow(calls.Length, variables.Length);
        foreach (var (k, j) in variables.Index())
        {
            row.Gradient[k] = evaluator.Gradient[j];
            row.Curvature[k] = _curvature[j];
            row.Bound(k, Minimiser[j] - plan.Structure.Lower[j], plan.Structure.Upper[j] - Minimiser[j]);
        }
        var sizes = new double[calls.Length];
        for (var cell = 0; cell < calls.Length; cell++)
            sizes[cell] = Load(row, cell, group, block);

        // A row that is all zeros has no size of its own.
        var total = sizes.Sum();
        var mean = total > 0 ? total / calls.Length : Math.Abs(evaluator.Objective) / _problem.AtomCalls.Length;
        var typical = total > 0 ? GeometricMean(sizes) : mean;
        for (var cell = 0; cell < calls.Length; cell++)
            row.Levels[cell] += Hair * typical * Vectors.Arbitrary(cell);
        if (!row.TrySolve(mean > 0 ? mean * Math.Max(calls.Length, 1) : 1))
            return double.NaN;
        Store(row, group, subgradients);
        return row.Gain;
    }

    /// <summary>Of the positive sizes, to a power of two. Unlike their mean, it hardly follows an outlier.</summary>
    private static double GeometricMean(double[] sizes)
    {
        long exponents = 0, count = 0;
        foreach (var size in sizes)
        {
            exponents += size > 0 ? Math.ILogB(size) : 0;
            count += size > 0 ? 1 : 0;
        }
        return Math.ScaleB(1, (int)(exponents / count));
    }

    /// <summary>Returns the cell's size before its terms cancel.</summary>
    [MethodImpl(Simd.Hot)]
    private double Load(PiecewiseRow row, int cell, PiecewiseGroup group, Extent block)
    {
        var (first, second, multiple) = PiecesOf(_problem.AtomCalls[group.Calls[cell]]);
        var weight = evaluator.AtomWeight(group.Calls[cell]);
        var features = row.Features.AsSpan(cell * group.Variables.Length, group.Variables.Length);
        AddGradient(features, weight, first, block);
        AddGradient(features, -weight * multiple, second, block);
        AddGradient(row.Gradient, weight * multiple, second, block);
        row.Levels[cell] = weight * (evaluator.AtomArguments[first] - multiple * evaluator.AtomArguments[second]);
        var size = Math.Abs(row.Levels[cell]);
        for (var k = 0; k < features.Length; k++)
            size += Math.Abs(features[k] * Minimiser[group.Variables[k]]);
        return size;
    }

    [MethodImpl(Simd.Inline)]
    private void AddGradient(Span<double> into, double scale, int argument, Extent block)
    {
        var entries = plan.Gradients.Of(_problem.AtomArguments[argument]);
        var inputs = plan.Gradients.Columns;
        for (var at = entries.Start; at < entries.End; at++)
        {
            if (inputs[at] >= block.Start && inputs[at] < block.End)
                into[plan.Places[inputs[at]]] += scale * _entries[at];
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Store(PiecewiseRow row, PiecewiseGroup group, double[] subgradients)
    {
        var structure = plan.Structure;
        foreach (var (k, j) in group.Variables.Index())
        {
            Minimiser[j] = row.IsOnLowerBound(k) ? structure.Lower[j]
                : row.IsOnUpperBound(k) ? structure.Upper[j]
                : Math.Clamp(Minimiser[j] + row.Step[k], structure.Lower[j], structure.Upper[j]);
        }
        for (var cell = 0; cell < group.Calls.Length; cell++)
        {
            var (first, second, multiple) = PiecesOf(_problem.AtomCalls[group.Calls[cell]]);
            subgradients[first] = 0;
            subgradients[second] = multiple * (1 - row.Slopes[cell]);
            subgradients[first] += row.Slopes[cell];

            // The corner of one variable, as in an ℓ₁ term, is met to the last digit.
            if (row.IsOnCorner(cell) && Math.Abs(structure.ArgumentVariables[first]) - 1 is >= 0 and var j)
                Minimiser[j] = Math.Clamp(structure.L1Centres?[j] ?? 0, structure.Lower[j], structure.Upper[j]);
        }
    }

    private readonly struct Rows(
        PiecewiseBlock solver, PiecewiseGroup[] rows, Extent block, double[] subgradients, double[] gains) : IKernel
    {
        public void Run<T>(int part)
            where T : struct, ISimd<T>
        {
            var (first, count) = WorkerPool.Share(part, gains.Length, rows.Length);
            foreach (var row in rows.AsSpan(first, count))
                gains[part] += solver.Solve(row, block, subgradients);
        }
    }
}
