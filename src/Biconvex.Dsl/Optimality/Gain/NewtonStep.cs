using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>
/// Minimises a <see cref="LocalProgram"/> on a working set by preconditioned conjugate gradients. Each direction is
/// kept conjugate to the earlier ones explicitly, so that one step resolves each narrow valley.
/// </summary>
internal sealed partial class NewtonStep(
    LocalProgram program, WorkingSet set, IPreconditioner preconditioner, Peers peers)
{
    /// <summary>The rounding error of a derivative, relative to its terms.</summary>
    private const double DerivativeError = 4 * Tolerance.Epsilon;

    /// <summary>A direction is worth taking if its derivative is this many times its rounding error.</summary>
    private const double Significance = 8;

    /// <summary>How many numbers the earlier directions may take up.</summary>
    private const int Memory = 2_000_000;

    private const int CurvatureSearchSteps = 12;

    /// <summary>How many allowances a step off a saddle is to promise at first.</summary>
    private const double EscapeGain = 10;

    private readonly double[] _residual = program.EachColumn();
    private readonly double[] _product = program.EachColumn();
    private readonly double[] _move = program.EachColumn();
    private readonly double[] _curvedMove = program.EachColumn();
    private readonly List<Direction> _directions = [];
    private double[] _rowProduct = [];
    private int _directionCount, _capacity;
    private double _concaveGain;

    /// <summary>
    /// The curvature at which a derivative that is only rounding error gains nothing. It is added to the Hessian, so
    /// that a flat direction has a finite gain.
    /// </summary>
    public double[] Regularisation { get; } = program.EachColumn();

    /// <summary>The step itself, to the stationary point of the program.</summary>
    public ReadOnlySpan<double> Move => _move;

    /// <summary>The Lagrangian's gradient after the step, without the bounds' part.</summary>
    public double[] Derivatives { get; } = program.EachColumn();

    /// <summary>Of each row's multiplier.</summary>
    public double[] Changes { get; private set; } = [];

    /// <summary>The step without its rounding errors, and turned downhill where the curvature is negative.</summary>
    public double[] Descent { get; } = program.EachColumn();

    /// <summary>What the step gains from the curvature: half the square of the Newton decrement.</summary>
    public double Gain { get; private set; }

    /// <summary>Whether a direction of negative curvature gains more than the allowance.</summary>
    public bool HasFoundSaddle => _concaveGain > program.Allowance;

    private Extent Columns => new(0, _residual.Length);

    /// <summary>To be called for each new program.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Regularise()
    {
        _capacity = Math.Max(2, Memory / (2 * (int)peers.Max(Math.Max(program.ColumnCount, 1))));
        var columnCount = peers.Sum(program.ColumnCount - peers.BorrowedColumns);
        var share = DerivativeError * DerivativeError * columnCount / program.Allowance;
        for (var column = 0; column < Regularisation.Length; column++)
            Regularisation[column] = share * program.Terms[column] * program.Terms[column];
    }

    /// <summary>Starts from no move, and with the working set's multipliers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset()
    {
        var rows = program.Rows;
        if (Changes.Length != rows.Length)
        {
            Changes = new double[rows.Length];
            _rowProduct = new double[rows.Length];
        }
        Array.Clear(Changes);
        Array.Clear(_move);
        Array.Clear(_curvedMove);
        Array.Clear(Descent);
        _directionCount = 0;
        _concaveGain = 0;
        Gain = 0;
        program.Gradient.CopyTo(Derivatives, 0);
        for (var i = 0; i < rows.Length; i++)
            program.Spread(rows[i], set.Multipliers[i] - rows[i].Multiplier, Derivatives);
    }

    /// <summary>Lets the springs pull towards their targets. The preconditioner has fixed their stiffness.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Release()
    {
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            Changes[i] = set.Targets[i] / set.DualRegularisations[i];
            program.Spread(rows[i], Changes[i], Derivatives);
        }
        UpdateResidual();
    }

    /// <summary>The multiplier that a leaning column's spring has after the step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Pressure(int column) => set.Preloads[column] - set.Stiffnesses[column] * _move[column];

    /// <summary>
    /// The work done on rows that have no room. It bends the step, and vanishes as their multipliers settle.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Stretch()
    {
        var work = 0.0;
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            if (Changes[i] != 0 && !rows[i].IsOpen && rows[i].DualRegularisation == 0)
                work += Math.Abs(Changes[i] * (Changes[i] * set.DualRegularisations[i] - set.Targets[i]));
        }
        return peers.Sum(work);
    }

    /// <summary>The most that further steps on this working set could gain in this part's columns.</summary>
    public double UnresolvedGain() => EachEntry.Sum(Columns, new Unresolved(this, set)) / 2;

    /// <summary>Moves along one more direction. Fails if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryAdvance()
    {
        var (direction, descent) = NextDirection();
        var along = direction.Vector;
        Span<double> sums = [Multiply(direction), RoundingAlong(along)];
        peers.Reduce(sums);
        (direction.Curvature, var rounding) = (sums[0], sums[1]);
        var length = descent / direction.Curvature;
        if (!double.IsFinite(length) || length == 0)
            return false;

        Vectors.Add(_move, length, along, _move);
        Vectors.Add(_curvedMove, length, _product, _curvedMove);
        Vectors.Add(Derivatives, length, _product, Derivatives);
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            Changes[i] += length * _rowProduct[i];
            program.Spread(rows[i], length * _rowProduct[i], Derivatives);
        }
        if (direction.Curvature < 0)
            _concaveGain -= descent * length;
        if (Math.Abs(descent) > Significance * rounding)
            Vectors.Add(Descent, descent / Math.Abs(direction.Curvature), along, Descent);
        Gain = Math.Abs(peers.Sum(Vectors.Dot(_move, _curvedMove))) / 2 + _concaveGain;
        UpdateResidual();
        return true;
    }

    /// <summary>
    /// Runs conjugate gradients on an arbitrary residual until a direction curves down, as Steihaug (1983) does.
    /// That becomes the <see cref="Descent"/>, at a length that promises a few allowances.
    /// </summary>
    /// <param name="magnitudes">The size of the Hessian in each column.</param>
    public bool TryFindNegativeCurvature(ReadOnlySpan<double> magnitudes)
    {
        for (var column = 0; column < _residual.Length; column++)
            _residual[column] = set.IsHeld(column) ? 0 : Vectors.Arbitrary(column) * Math.Sqrt(magnitudes[column]);
        for (var step = 0; step < CurvatureSearchSteps; step++)
        {
            var (direction, descent) = NextDirection();
            direction.Curvature = Multiply(direction);
            if (direction.Curvature < 0)
            {
                var length = Math.Sqrt(2 * EscapeGain * program.Allowance / -direction.Curvature);
                var downhill = -Vectors.Dot(program.Gradient, direction.Vector);
                Vectors.Add(Descent, Math.CopySign(length, downhill), direction.Vector, Descent);
                return double.IsFinite(length);
            }
            Vectors.Add(_residual, -descent / direction.Curvature, direction.Product, _residual);
            for (var column = 0; column < _residual.Length; column++)
                _residual[column] = set.IsHeld(column) ? 0 : _residual[column];
        }
        return false;
    }

    /// <summary>The next conjugate direction, and its product with the residual.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Direction Direction, double Descent) NextDirection()
    {
        var place = _directionCount % _capacity;
        if (place == _directions.Count)
            _directions.Add(new(program));
        var next = _directions[place].Vector;
        preconditioner.Apply(_residual, next);
        var unconjugated = Vectors.Dot(_residual, next);
        MakeConjugate(next, place);
        Span<double> sums = [unconjugated, Vectors.Dot(_residual, next)];
        peers.Reduce(sums);
        var expected = sums[0];
        var descent = sums[1];

        // What is left of the residual lies along earlier directions, by rounding, so they must be open again.
        if (_directionCount > 0 && !(Math.Abs(descent / expected - 1) < 0.5))
        {
            _directionCount = 0;
            return NextDirection();
        }
        _directionCount++;
        return (_directions[place], descent);
    }

    /// <summary>
    /// Takes the earlier directions out one by one, as modified Gram–Schmidt does. Peers would wait for each other at
    /// every one, so they take out all at once, and then what rounding has left.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MakeConjugate(double[] next, int place)
    {
        var count = Math.Min(_directionCount, _capacity);
        var (passes, batch) = peers.Count == 1 ? (1, 1) : (2, count);
        Span<double> overlaps = stackalloc double[batch];
        for (var pass = 0; pass < passes; pass++)
        {
            for (var first = 0; first < count; first += batch)
            {
                for (var k = first; k < first + batch; k++)
                    overlaps[k - first] = k == place ? 0 : Vectors.Dot(next, _directions[k].Product);
                peers.Reduce(overlaps);
                for (var k = first; k < first + batch; k++)
                {
                    if (k != place)
                        Vectors.Add(next, -overlaps[k - first] / _directions[k].Curvature, _directions[k].Vector, next);
                }
            }
        }
    }

    /// <summary>Finds the Hessian's product and each row's, and their sum with the bounds'.</summary>
    /// <returns>This part's curvature along the direction.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Multiply(Direction direction)
    {
        var along = direction.Vector;
        var whole = direction.Product;
        program.Hessian.Multiply(along, _product);
        EachEntry.Run(Columns, new Stiffening(this, program, set, direction));

        // Summed row by row, the springs' part of the curvature suffers no cancellation.
        var curvature = Vectors.Dot(along, whole);
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            var speed = double.IsFinite(set.DualRegularisations[i]) ? program.Along(rows[i], along) : 0;
            _rowProduct[i] = speed / set.DualRegularisations[i];
            curvature += speed * _rowProduct[i];
            program.Spread(rows[i], _rowProduct[i], whole);
        }
        return curvature;
    }

    private void UpdateResidual()
    {
        peers.Collect(Derivatives);
        EachEntry.Run(Columns, new Balancing(this, set));
    }

    private double RoundingAlong(double[] direction) =>
        DerivativeError * Vectors.WeightedMagnitudes(program.Terms, direction);

    private sealed class Direction(LocalProgram program)
    {
        public double[] Vector { get; } = program.EachColumn();

        public double[] Product { get; } = program.EachColumn();

        public double Curvature { get; set; }
    }
}
