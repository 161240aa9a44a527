using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Sharding;

/// <summary>
/// The conjugate gradients of <see cref="NewtonStep"/>, with its constants, over the sum of the shards' programs.
/// On the shared columns a direction is the same on every shard, and the derivatives lie with the owner.
/// </summary>
internal sealed class WholeStep(
    LocalProgram program, WorkingSet set, SharedColumns shared, IWholePreconditioner preconditioner)
{
    private const double DerivativeError = 4 * Tolerance.Epsilon, Significance = 8;
    private const int Memory = 2_000_000;

    private readonly double[] _residual = new double[program.ColumnCount];
    private readonly double[] _product = new double[program.ColumnCount];
    private readonly double[] _move = new double[program.ColumnCount];
    private readonly double[] _curvedMove = new double[program.ColumnCount];
    private readonly List<Direction> _directions = [];
    private double[] _rowProduct = [];
    private int _directionCount, _capacity;

    /// <inheritdoc cref="NewtonStep.Regularisation"/>
    public double[] Regularisation { get; } = new double[program.ColumnCount];

    /// <inheritdoc cref="NewtonStep.Derivatives"/>
    public double[] Derivatives { get; } = new double[program.ColumnCount];

    /// <inheritdoc cref="NewtonStep.Changes"/>
    public double[] Changes { get; private set; } = [];

    /// <inheritdoc cref="NewtonStep.Descent"/>
    public double[] Descent { get; } = new double[program.ColumnCount];

    /// <inheritdoc cref="NewtonStep.Move"/>
    public ReadOnlySpan<double> Move => _move;

    /// <summary>What the step gains from the curvature of the whole.</summary>
    public double Gain { get; private set; }

    /// <summary>The part of that which comes from directions that curve down.</summary>
    public double ConcaveGain { get; private set; }

    /// <summary>To be called for each new program.</summary>
    public void Regularise(double allowance)
    {
        Span<double> columns = [program.ColumnCount - (shared.Team.IsOwner ? 0 : shared.Count)];
        Span<double> widest = [program.ColumnCount];
        shared.Team.Reduce(columns, widest);
        _capacity = (int)Math.Max(2, Memory / (2 * Math.Max(widest[0], 1)));
        var share = DerivativeError * DerivativeError * columns[0] / allowance;
        for (var column = 0; column < Regularisation.Length; column++)
            Regularisation[column] = share * program.Terms[column] * program.Terms[column];
    }

    /// <inheritdoc cref="NewtonStep.Reset"/>
    public void Reset()
    {
        var rows = program.Rows;
        Changes = new double[rows.Length];
        _rowProduct = new double[rows.Length];
        Array.Clear(_move);
        Array.Clear(_curvedMove);
        Array.Clear(Descent);
        Array.Clear(_residual);
        _directionCount = 0;
        Gain = 0;
        ConcaveGain = 0;
        program.Gradient.CopyTo(Derivatives, 0);
        for (var i = 0; i < rows.Length; i++)
            program.Spread(rows[i], set.Multipliers[i] - rows[i].Multiplier, Derivatives);
    }

    /// <inheritdoc cref="NewtonStep.Release"/>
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

    /// <inheritdoc cref="NewtonStep.Pressure"/>
    public double Pressure(int column) =>
        set.IsHeld(column) ? Derivatives[column] : set.Preloads[column] - set.Stiffnesses[column] * _move[column];

    /// <summary>This shard's part of <see cref="NewtonStep.Stretch"/>.</summary>
    public double Stretch()
    {
        var work = 0.0;
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            if (Changes[i] != 0 && !rows[i].IsOpen && rows[i].DualRegularisation == 0)
                work += Math.Abs(Changes[i] * (Changes[i] * set.DualRegularisations[i] - set.Targets[i]));
        }
        return work;
    }

    /// <summary>This shard's part of <see cref="NewtonStep.UnresolvedGain"/>.</summary>
    public double UnresolvedGain()
    {
        var gain = 0.0;
        for (var column = 0; column < _residual.Length; column++)
        {
            if (_residual[column] != 0)
                gain += _residual[column] * _residual[column] / (Regularisation[column] + set.Stiffnesses[column]);
        }
        return gain / 2;
    }

    /// <inheritdoc cref="NewtonStep.TryAdvance"/>
    public bool TryAdvance()
    {
        var direction = NextDirection(out var descent);
        var along = direction.Vector;
        var rounding = 0.0;
        for (var column = 0; column < along.Length; column++)
            rounding += DerivativeError * Math.Abs(along[column]) * program.Terms[column];
        Span<double> sums = [Multiply(direction), rounding];
        shared.Team.Reduce(sums);
        direction.Curvature = sums[0];
        var length = descent / direction.Curvature;
        if (!double.IsFinite(length) || length == 0)
            return false;

        Vectors.AddScaled(_move, length, along);
        Vectors.AddScaled(_curvedMove, length, _product);
        Vectors.AddScaled(Derivatives, length, _product);
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            Changes[i] += length * _rowProduct[i];
            program.Spread(rows[i], length * _rowProduct[i], Derivatives);
        }
        if (direction.Curvature < 0)
            ConcaveGain -= descent * length;
        if (Math.Abs(descent) > Significance * sums[1])
            Vectors.Add(Descent, descent / Math.Abs(direction.Curvature), along, Descent);
        Gain = Math.Abs(shared.Team.Sum(Vectors.Dot(_move, _curvedMove))) / 2 + ConcaveGain;
        UpdateResidual();
        return true;
    }

    /// <summary>All earlier directions are taken out in one exchange, and what rounding leaves in a second.</summary>
    private Direction NextDirection(out double descent)
    {
        var place = _directionCount % _capacity;
        if (place == _directions.Count)
            _directions.Add(new(_residual.Length));
        var next = _directions[place].Vector;
        preconditioner.Apply(_residual, next);
        Span<double> descents = [Vectors.Dot(_residual, next), 0];
        var earlier = _directions.Take(Math.Min(_directionCount, _capacity)).Where((_, k) => k != place).ToList();
        for (var pass = 0; pass < Math.Min(earlier.Count, 2); pass++)
        {
            double[] overlaps = [.. earlier.Select(direction => Vectors.Dot(next, direction.Product))];
            shared.Team.Reduce(overlaps);
            for (var k = 0; k < earlier.Count; k++)
                Vectors.Add(next, -overlaps[k] / earlier[k].Curvature, earlier[k].Vector, next);
        }
        descents[1] = Vectors.Dot(_residual, next);
        shared.Team.Reduce(descents);
        descent = descents[1];

        // What is left of the residual lies along earlier directions, by rounding, so they must be open again.
        if (_directionCount > 0 && !(Math.Abs(descent / descents[0] - 1) < 0.5))
        {
            _directionCount = 0;
            return NextDirection(out descent);
        }
        _directionCount++;
        return _directions[place];
    }

    /// <summary>
    /// Finds this shard's part of each product with a direction, and returns its part of the curvature.
    /// </summary>
    private double Multiply(Direction direction)
    {
        var along = direction.Vector;
        var whole = direction.Product;
        program.Hessian.Multiply(along, _product);
        for (var column = 0; column < along.Length; column++)
        {
            _product[column] =
                (double.IsFinite(_product[column]) ? _product[column] : 0) + Regularisation[column] * along[column];
            whole[column] = _product[column] + (set.IsHeld(column) ? 0 : set.Stiffnesses[column] * along[column]);
        }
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
        shared.Collect(Derivatives);
        for (var column = 0; column < _residual.Length; column++)
            _residual[column] = set.IsHeld(column) ? 0 : Pressure(column) - Derivatives[column];
    }

    private sealed class Direction(int count)
    {
        public double[] Vector { get; } = new double[count];

        public double[] Product { get; } = new double[count];

        public double Curvature { get; set; }
    }
}
