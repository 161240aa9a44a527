using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Cones;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Finds the multipliers of the proximable rows and the subgradients of the proximable atoms that best balance a
/// gradient.
/// </summary>
internal sealed class ProximableMultipliers(Problem problem, ProximableStructure structure)
{
    /// <summary>
    /// A step this short, relative to the point, leaves the face as it is and still shows the multiplier to ten digits.
    /// </summary>
    private const double ProbeLength = 1e-6;

    private readonly GroupProx _prox = new(structure);
    private readonly double[] _left = new double[problem.VariableCount], _signs = new double[problem.VariableCount];
    private readonly double[] _metric = new double[problem.VariableCount], _probe = new double[problem.VariableCount];

    /// <summary>
    /// Takes an iterate with exact subgradients and zero multipliers for the proximable parts, and the gradient of all
    /// the rest there.
    /// </summary>
    public void Recover(Iterate iterate, ReadOnlySpan<double> gradient, Scope scope)
    {
        gradient.CopyTo(_left);
        foreach (var block in scope.Blocks)
        {
            foreach (var group in block.Groups)
                RecoverGroup(group, iterate);
            for (var j = block.Range.Start; structure.L1Weights is not null && j < block.Range.End; j++)
                RecoverL1Term(j, iterate.Point[j], structure.L1Weights[j]);
        }
        WriteSubgradients(iterate, scope.Range);
        RecoverBounds(iterate, scope.Range);
    }

    private static bool Holds(Extent range, int index) => index >= range.Start && index < range.End;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RecoverGroup(ProximableGroup group, Iterate iterate)
    {
        var point = iterate.Point;
        var y = Multiplier(group, iterate.Point);
        if (group.Row >= 0)
            iterate.Multipliers[group.Row] = y * group.RowScale;
        if (double.IsPositiveInfinity(y))
        {
            RecoverZeroNorm(group, iterate);
            return;
        }
        for (var k = 0; k < group.Indices.Length; k++)
        {
            var j = group.Indices[k];
            var pull = y * group.Coefficients[k];
            if (group.Kind == GroupKind.AbsBall)
            {
                // The ball and the ℓ₁ term take one subgradient, which the pass over all ℓ₁ terms then finds again.
                var shrink = structure.L1Weights?[j] ?? 0;
                RecoverL1Term(j, point[j], pull + shrink);
                _left[j] -= shrink * _signs[j];
                continue;
            }
            _left[j] += pull * group.Kind switch
            {
                GroupKind.Ball => 2 * (point[j] - (group.Centres?[k] ?? 0)),
                GroupKind.Norm => point[j],
                _ => 1,
            };
        }
    }

    private double Multiplier(ProximableGroup group, double[] point)
    {
        if (group.Kind == GroupKind.Norm)
            return group.Limit / group.NormAt(point);
        var pull = 0.0;
        var size = 0.0;
        foreach (var j in group.Indices)
        {
            pull = Math.Max(
                pull,
                Math.Abs(_left[j]) is var push && double.IsFinite(push) ? push + (structure.L1Weights?[j] ?? 0) : 0);
            size = Math.Max(size, Math.Abs(point[j]));
        }
        if (pull == 0)
            return 0;
        foreach (var j in group.Indices)
            _metric[j] = pull / (ProbeLength * (size > 0 ? size : 1));
        var y = _prox.Step(group, point, _left, _metric, _probe);
        return group.Kind == GroupKind.Sum ? Sharpen(group, point, y)
            : group.Kind == GroupKind.CappedSum && y > 0 ? Math.Max(Sharpen(group, point, y), 0)
            : y;
    }

    /// <summary>
    /// The probe's digits are those of the group's largest derivative, and the members that decide a sum's multiplier
    /// may feel far less.
    /// </summary>
    private double Sharpen(ProximableGroup group, double[] point, double y)
    {
        var low = double.NegativeInfinity;
        var high = double.PositiveInfinity;
        var balance = 0.0;
        var squares = 0.0;
        for (var k = 0; k < group.Indices.Length; k++)
        {
            var j = group.Indices[k];
            var a = group.Coefficients[k];
            var shrink = structure.L1Weights?[j] ?? 0;
            var offset = point[j] - (structure.L1Centres?[j] ?? 0);

            // The gradients y × a with which the member stays where it is.
            var least = point[j] == structure.Upper[j] || _probe[j] == structure.Upper[j]
                ? double.NegativeInfinity
                : -_left[j] - (offset >= 0 ? shrink : -shrink);
            var most = point[j] == structure.Lower[j] || _probe[j] == structure.Lower[j]
                ? double.PositiveInfinity
                : -_left[j] - (offset > 0 ? shrink : -shrink);
            if (least == most)
            {
                balance = balance + least * a;
                squares = squares + a * a;
            }
            low = Math.Max(low, (a > 0 ? least : most) / a);
            high = Math.Min(high, (a > 0 ? most : least) / a);
        }
        return squares > 0 ? balance / squares : low <= high ? Math.Clamp(y, low, high) : y;
    }

    private void RecoverZeroNorm(ProximableGroup group, Iterate iterate)
    {
        var arguments = problem.AtomCalls[group.AtomCall].Arguments;
        for (var i = arguments.Start; i < arguments.End; i++)
        {
            var j = Math.Abs(structure.ArgumentVariables[i]) - 1;
            var pull = GroupProx.SoftThreshold(1, -_left[j], structure.L1Weights?[j] ?? 0, 0);
            if (pull > 0 ? structure.Upper[j] == 0 : structure.Lower[j] == 0)
                pull = 0;
            _left[j] += pull;
            iterate.Subgradients[i] = Math.Sign(structure.ArgumentVariables[i]) * pull
                / (group.Limit * Math.Sqrt(group.Coefficients[Array.BinarySearch(group.Indices, j)]));
        }
        Projections.OntoBall(iterate.Subgradients.Over(arguments));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RecoverL1Term(int j, double x, double shrink)
    {
        var offset = x - (structure.L1Centres?[j] ?? 0);
        if (offset != 0)
            _signs[j] = offset > 0 ? 1 : -1;
        else if (shrink > 0)
            _signs[j] = Math.Clamp(-_left[j] / shrink, -1, 1);
        _left[j] += shrink * _signs[j];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteSubgradients(Iterate iterate, Extent moving)
    {
        foreach (ref readonly var call in problem.AtomCalls)
        {
            var signed = structure.ArgumentVariables[call.Arguments.Start];
            if (call.Atom is Norm2Atom || !Holds(moving, Math.Abs(signed) - 1))
                continue;
            var subgradient = signed > 0 ? _signs[signed - 1] : -_signs[-signed - 1];
            iterate.Subgradients[call.Arguments.Start] = call.Atom is PosAtom ? (1 + subgradient) / 2 : subgradient;
        }
    }

    /// <summary>
    /// Gives what presses on each bound to the first row that set it. The subgradients of a bounded maximum share its
    /// multiplier out.
    /// </summary>
    private void RecoverBounds(Iterate iterate, Extent moving)
    {
        var bounds = structure.RowBounds;
        for (var (first, next) = (0, 0); first < bounds.Count; first = next)
        {
            var row = bounds[first].Row;
            var total = 0.0;
            for (; next < bounds.Count && bounds[next].Row == row; next++)
                total += Share(bounds[next], iterate.Point, moving);
            iterate.Multipliers[row] = total;
            for (var k = first; k < next && total != 0; k++)
            {
                if (bounds[k].Argument >= 0)
                    iterate.Subgradients[bounds[k].Argument] = 0;
            }
            for (var k = first; k < next && total != 0; k++)
            {
                var share = Share(bounds[k], iterate.Point, moving);
                _left[bounds[k].Variable] += share * bounds[k].Derivative;
                if (bounds[k].Argument >= 0)
                    iterate.Subgradients[bounds[k].Argument] += bounds[k].ArgumentSign * share / total;
            }
        }
    }

    private double Share(RowBound bound, double[] point, Extent moving)
    {
        var share = -_left[bound.Variable] / bound.Derivative;
        var mayPress = share > 0 || problem.Rows[bound.Row].Kind == RowKind.Equality;
        return mayPress
            && double.IsFinite(share)
            && point[bound.Variable] == bound.Value
            && Holds(moving, bound.Variable) ? share : 0;
    }
}
