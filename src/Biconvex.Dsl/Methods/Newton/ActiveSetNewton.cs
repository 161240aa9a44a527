using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// Semismooth Newton steps on the optimality conditions of a lifted problem, written with projections. It has no
/// barrier and no line search: from near a solution it converges in a few steps and meets bounds and atoms exactly, and
/// from further away it may not converge.
/// </summary>
internal sealed class ActiveSetNewton(LiftedProblem lifted, KktSystem system)
{
    /// <summary>The damping is this share of the error, up to that error, as in Levenberg–Marquardt.</summary>
    private const double DampingShare = 0.01, MaxDampedError = 0.01;

    /// <summary>The share of the damping that a domain constraint gets.</summary>
    private const double DomainDampingShare = 1e-6;

    /// <summary>The first shift of an indefinite Hessian is the error, within these limits.</summary>
    private const double MinFirstShift = 1e-8, MaxFirstShift = 1e-4;

    /// <summary>A variable snaps from this many errors away, within these relative limits.</summary>
    private const double SnapErrors = 10, MinSnap = 1e-13, MaxSnap = 1e-10;

    /// <summary>A relative margin that rounding does not cross.</summary>
    private const double Margin = 1e-14;

    /// <summary>Free columns with less than this share of a row cannot move it.</summary>
    private const double NegligibleShare = 1e-3;

    private const double Accuracy = 1e-9;

    private readonly Layout _layout = lifted.Layout;

    /// <summary>The bound that each column is held at in the next step, or NaN.</summary>
    private readonly double[] _held = lifted.Arrays.Take<double>(lifted.Layout.ColumnCount);

    /// <summary>
    /// The columns in which the model's derivative is infinite at a bound. They may come as near to it as they like,
    /// but not reach it.
    /// </summary>
    private readonly bool[] _isSteep = new bool[lifted.Layout.ColumnCount];
    private readonly double[] _projected = lifted.Arrays.Take<double>(lifted.Layout.Rows.Length);
    private readonly double[] _rows = lifted.Arrays.Take<double>(lifted.Layout.Rows.Length);
    private readonly double[] _previous = lifted.Arrays.Take<double>(lifted.Layout.ColumnCount);

    public double[] Point { get; } = lifted.Arrays.Take<double>(lifted.Layout.ColumnCount);

    public double[] Multipliers { get; } = lifted.Arrays.Take<double>(lifted.Layout.Rows.Length);

    /// <summary>The largest relative error in the optimality conditions.</summary>
    public double Error { get; private set; }

    /// <summary>The multipliers, moved within their limits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] AdmissibleMultipliers()
    {
        for (var row = 0; row < _rows.Length; row++)
            _rows[row] = row < _layout.ScalarCount
                ? Math.Clamp(Multipliers[row], lifted.MinMultipliers[row], lifted.MaxMultipliers[row])
                : _projected[row];
        return _rows;
    }

    public bool TryStart(double[] point, double[] multipliers)
    {
        point.CopyTo(Point, 0);
        multipliers.CopyTo(Multipliers, 0);
        Array.Fill(_held, double.NaN);
        Array.Clear(_isSteep);
        system.Reset();
        if (!lifted.Evaluate(Point) || !lifted.Differentiate())
            return false;
        Classify();
        return true;
    }

    /// <summary>Takes one step. Fails if it leads to where the model or its gradient is not defined.</summary>
    public bool TryStep()
    {
        system.Load(Multipliers);

        // Damping in proportion to the error keeps steps short where the solution or its multipliers are not unique,
        // and costs no speed.
        var damping = DampingShare * Math.Min(Error, MaxDampedError);
        AssembleColumns(damping);
        AssembleRows(damping);
        if (!system.TryFactor(firstShift: Math.Clamp(Error, MinFirstShift, MaxFirstShift)))
            return false;
        system.Solve(Accuracy);
        MoveMultipliers();
        Point.CopyTo(_previous, 0);
        if (!TryMovePoint() && !TryMovePoint())
            return false;
        Classify();
        return true;
    }

    /// <summary>
    /// Writes the point with each variable that is at zero or at a bound but for rounding put exactly there.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Snap(double[] snapped)
    {
        Point.CopyTo(snapped, 0);
        var nearness = Math.Clamp(SnapErrors * Error, MinSnap, MaxSnap);
        for (var column = 0; column < _layout.VariableCount; column++)
        {
            foreach (var target in (ReadOnlySpan<double>)[0, lifted.Lower[column], lifted.Upper[column]])
            {
                if (!_isSteep[column] && Math.Abs(Point[column] - target) <= nearness * lifted.Sizes.Columns[column])
                    snapped[column] = Math.Clamp(target, lifted.Lower[column], lifted.Upper[column]);
            }
        }
    }

    /// <summary>Decides what is active in the next step, and measures the <see cref="Error"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Classify()
    {
        lifted.UpdateLagrangianGradient(Multipliers);
        var sizes = lifted.Sizes;
        var error = 0.0;
        for (var column = 0; column < Point.Length; column++)
        {
            var lower = lifted.Lower[column];
            var upper = lifted.Upper[column];
            var size = sizes.Columns[column];
            var wanted = Point[column] - size * lifted.LagrangianGradient[column] / lifted.GradientSizes[column];
            error = Math.Max(error, Math.Abs(Math.Clamp(wanted, lower, upper) - Point[column]) / size);
            if (double.IsNaN(_held[column]) && !_isSteep[column])
                _held[column] = wanted <= lower ? lower : wanted >= upper ? upper : double.NaN;
        }
        for (var row = 0; row < _projected.Length; row++)
        {
            _projected[row] = Multipliers[row] + Mismatch(row) / sizes.RowUnit(row);

            // An atom that weighs nothing would be free to leave its value, unless its tight rows count as active.
            if (row >= _layout.FirstAtomRow && _layout.Rows[row].Epigraph >= 0)
                _projected[row] += Margin * sizes.Level / sizes.Rows[row];
            if (IsDomainConstraint(row) && _projected[row] > 0 && IsDecidedByBounds(row))
                _projected[row] = 0;
            if (row < _layout.ScalarCount)
                _projected[row] = Math.Clamp(_projected[row], lifted.MinMultipliers[row], lifted.MaxMultipliers[row]);
        }
        foreach (var cone in lifted.Cones)
            cone.Project(cone.Of(_projected));
        for (var row = 0; row < _projected.Length; row++)
            error = Math.Max(error, Math.Abs(_projected[row] - Multipliers[row]) * sizes.Rows[row] / sizes.Level);
        Error = error;
    }

    /// <summary>
    /// Whether only held columns can move a row, as when a factor of a product is at zero. The bounds then carry its
    /// multiplier.
    /// </summary>
    private bool IsDecidedByBounds(int row)
    {
        var free = 0.0;
        var held = 0.0;
        for (var entry = _layout.Starts[row]; entry < _layout.Starts[row + 1]; entry++)
        {
            var column = _layout.Entries[entry].Column;
            (double.IsNaN(_held[column]) ? ref free : ref held) += Math.Abs(lifted.Jacobian[entry])
                * lifted.Sizes.Columns[column];
        }
        return free < NegligibleShare * held;
    }

    /// <summary>
    /// What an active row is to remove. A domain constraint stops just short of its edge, so that rounding does not
    /// cross it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Mismatch(int row) =>
        lifted.Values[row] - lifted.DualRegularisation[row] * Multipliers[row]
        + (IsDomainConstraint(row) ? Margin * lifted.Sizes.Rows[row] : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsDomainConstraint(int row) => row >= _layout.PenalisedCount && row < _layout.FirstAtomRow;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsActive(int row) =>
        _projected[row] > lifted.MinMultipliers[row] && _projected[row] < lifted.MaxMultipliers[row];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AssembleColumns(double damping)
    {
        for (var column = 0; column < Point.Length; column++)
        {
            var isHeld = !double.IsNaN(_held[column]);
            system.Diagonal[column] = isHeld
                ? KktSystem.Huge * system.Units[column]
                : system.Diagonal[column] + damping * system.Units[column];
            system.Right[column] = isHeld
                ? system.Diagonal[column] * (_held[column] - Point[column])
                : -lifted.LagrangianGradient[column];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AssembleRows(double damping)
    {
        for (var row = 0; row < _layout.ScalarCount; row++)
        {
            // Full damping would let a domain constraint overshoot its edge.
            var node = _layout.ColumnCount + row;
            system.Diagonal[node] -= (!IsActive(row) ? KktSystem.Huge
                : IsDomainConstraint(row) ? DomainDampingShare * damping
                : damping) * system.Units[node];
            system.Right[node] = IsActive(row)
                ? -Mismatch(row)
                : system.Diagonal[node] * (_projected[row] - Multipliers[row]);
        }
        foreach (var cone in lifted.Cones)
        {
            var unit = lifted.Sizes.RowUnit(cone.Place.Rows.Start);
            var first = cone.Place.Nodes.Start;
            Vectors.Add(cone.Of(Multipliers), -1, cone.Of(_projected), cone.Of(_rows));
            cone.ToNodes(cone.Of(_rows), cone.NodesOf(system.Right));
            for (var k = 0; k < cone.Scaling.Length - (cone.Place.IsNorm ? 1 : 0); k++)
            {
                system.Diagonal[first + k] = -(cone.Scaling[k] + damping) * unit;
                system.Right[first + k] *= (cone.Scaling[k] + 1) * unit;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveMultipliers()
    {
        for (var row = 0; row < _layout.ScalarCount; row++)
            Multipliers[row] = IsActive(row)
                ? Multipliers[row] + system.Solution[_layout.ColumnCount + row]
                : _projected[row];
        foreach (var cone in lifted.Cones)
        {
            cone.ToRows(cone.NodesOf(system.Solution), cone.Of(_rows));
            Vectors.Add(cone.Of(Multipliers), 1, cone.Of(_rows), cone.Of(Multipliers));
        }
    }

    /// <summary>
    /// Moves the point. If the derivative is infinite there, the columns to blame are marked steep, so a second try may
    /// succeed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryMovePoint()
    {
        for (var column = 0; column < Point.Length; column++)
        {
            var from = _previous[column];
            var move = system.Solution[column];
            var lower = lifted.Lower[column];
            var wasHeld = !double.IsNaN(_held[column]);
            var wanted = wasHeld ? _held[column] : from + move;

            // For an entropy, this is Newton's step in the logarithm, which is exact.
            if (_isSteep[column] && move < 0 && double.IsFinite(lower))
                wanted = Math.Max(
                    lower + (from - lower) * Math.Exp(Math.Max(move / (from - lower), -30)), Math.BitIncrement(lower));
            Point[column] = Math.Clamp(wanted, lower, lifted.Upper[column]);

            // A column that was stopped by a bound is held there in the next step, whatever the gradients say.
            _held[column] = Point[column] == wanted ? double.NaN : Point[column];
        }
        var isDefined = lifted.Evaluate(Point);
        return lifted.Differentiate(_isSteep) && isDefined;
    }
}
