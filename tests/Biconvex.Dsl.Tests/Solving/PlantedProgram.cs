namespace Biconvex.Dsl.Tests.Solving;

/// <summary>xᵀ Cross y + Linear · u + Squares · u² + Constant, for u = (x, y). It is convex in x and in y.</summary>
public sealed record Biquadratic(Matrix<double> Cross, Vector<double> Linear, Vector<double> Squares, double Constant)
{
    public double At(Vector<double> u) =>
        X(u) * (Cross * Y(u)) + Linear * u + Squares * u.PointwiseMultiply(u) + Constant;

    public Vector<double> Gradient(Vector<double> u) =>
        Vector<double>.Build.DenseOfEnumerable((Cross * Y(u)).Concat(Cross.TransposeThisAndMultiply(X(u)))) + Linear
        + 2 * Squares.PointwiseMultiply(u);

    /// <summary>The same function, times a factor, of variables that are the old ones times their units.</summary>
    public Biquadratic Rescaled(double factor, Vector<double> units) => new(
        Cross.MapIndexed((i, j, value) => factor * value / (units[i] * units[Cross.RowCount + j])),
        factor * Linear.PointwiseDivide(units),
        factor * Squares.PointwiseDivide(units.PointwiseMultiply(units)),
        factor * Constant);

    private Vector<double> X(Vector<double> u) => u.SubVector(0, Cross.RowCount);

    private Vector<double> Y(Vector<double> u) => u.SubVector(Cross.RowCount, Cross.ColumnCount);
}

/// <summary>
/// A random program built around a known KKT point, in natural units, with the units in which the solver is to see it.
/// </summary>
public sealed class PlantedProgram
{
    private readonly Random _random;
    private readonly int _n, _m;

    public PlantedProgram(int seed)
    {
        _random = new(seed);
        _n = _random.Next(1, 7);
        _m = _random.Next(1, 7);
        var isBilinear = seed % 2 == 0;
        var isDegenerate = seed % 3 == 0;
        var isBadlyScaled = seed % 5 < 2;
        Point = Draw(_n + _m, -2, 2);

        // Without a box, strong squares keep the objective bounded below.
        var reach = seed % 4 == 3 ? double.PositiveInfinity : 1;
        Lower = Point - reach * Draw(_n + _m, 0.5, 3);
        Upper = Point + reach * Draw(_n + _m, 0.5, 3);

        var pull = PlantRows(isBilinear, isDegenerate) + PlantBounds(isDegenerate);
        var objective = Function(isCurved: !isBilinear);
        objective = reach == 1 ? objective : objective with { Squares = objective.Squares + 3 };
        Objective = objective with { Linear = objective.Linear - objective.Gradient(Point) - pull };

        double Unit() => isBadlyScaled ? Math.Pow(10, Uniform(-6, 6)) : 1;
        var xUnit = Unit();
        var yUnit = Unit();
        Units = Vector<double>.Build.Dense(_n + _m, j => seed % 5 == 0 ? Unit() : j < _n ? xUnit : yUnit);
        ObjectiveUnit = Unit();
        RowUnits = [.. Inequalities.Concat(Equalities).Select(_ => Unit())];
        Start = seed % 7 < 3 ? Point + Draw(_n + _m, -0.5, 0.5) : null;
    }

    public Vector<double> Point { get; }

    public Vector<double> Lower { get; }

    public Vector<double> Upper { get; }

    public Biquadratic Objective { get; }

    public List<Biquadratic> Inequalities { get; } = [];

    public List<Biquadratic> Equalities { get; } = [];

    public Vector<double> Units { get; }

    public double ObjectiveUnit { get; }

    /// <summary>The inequalities' and then the equalities'.</summary>
    public double[] RowUnits { get; }

    /// <summary>Null to leave the start to the solver.</summary>
    public Vector<double>? Start { get; }

    /// <summary>Returns the rows' part of the Lagrangian's gradient.</summary>
    private Vector<double> PlantRows(bool isBilinear, bool isDegenerate)
    {
        var pull = Vector<double>.Build.Dense(_n + _m);
        for (var i = _random.Next(0, (_n + _m + 1) / 2); i > 0; i--)
        {
            Equalities.Add(Through(Function(isCurved: false), slack: 0));
            pull += Uniform(-2, 2) * Equalities[^1].Gradient(Point);
        }
        for (var i = _random.Next(1, 2 + (_n + _m) / 2); i > 0; i--)
        {
            var isActive = _random.NextDouble() < 0.6;
            Inequalities.Add(Through(Function(isCurved: !isBilinear), slack: isActive ? 0 : Uniform(0.1, 2)));
            if (isActive && !(isDegenerate && _random.NextDouble() < 0.4))
                pull += Uniform(0.1, 2) * Inequalities[^1].Gradient(Point);
        }
        if (isDegenerate)
        {
            var ones = Vector<double>.Build.Dense(_n + _m, 1);
            Inequalities.Add(Inequalities[0].Rescaled(2, ones));
            Equalities.AddRange([.. Equalities.Take(1).Select(row => row.Rescaled(-3, ones))]);
        }
        return pull;
    }

    private Vector<double> PlantBounds(bool isDegenerate) => Vector<double>.Build.Dense(_n + _m, j =>
    {
        if (_random.NextDouble() >= 0.2)
            return 0;
        Lower[j] = Point[j];
        return isDegenerate && _random.NextDouble() < 0.5 ? 0 : -Uniform(0.1, 2);
    });

    private Biquadratic Through(Biquadratic function, double slack) =>
        function with { Constant = -function.At(Point) - slack };

    private Biquadratic Function(bool isCurved) => new(
        Matrix<double>.Build.Dense(_n, _m, (_, _) => _random.NextDouble() < 0.5 ? Uniform(-1, 1) : 0),
        Draw(_n + _m, -1, 1),
        Draw(_n + _m, 0, isCurved ? 1 : 0),
        0);

    private Vector<double> Draw(int count, double low, double high) =>
        Vector<double>.Build.Dense(count, _ => Uniform(low, high));

    private double Uniform(double low, double high) => low + (high - low) * _random.NextDouble();
}

/// <summary>A planted program in its awkward units.</summary>
[BiconvexModel]
public partial class PlantedModel
{
    private readonly Biquadratic _objective;
    private readonly Biquadratic[] _inequalities, _equalities;
    private readonly Vector<double> _lower, _upper;

    public PlantedModel(PlantedProgram program)
    {
        var units = program.Units;
        var n = program.Objective.Cross.RowCount;
        _objective = program.Objective.Rescaled(program.ObjectiveUnit, units);
        _inequalities = [.. program.Inequalities.Select((row, i) => row.Rescaled(program.RowUnits[i], units))];
        _equalities =
        [
            .. program.Equalities.Select(
                (row, i) => row.Rescaled(program.RowUnits[program.Inequalities.Count + i], units)),
        ];
        _lower = program.Lower.PointwiseMultiply(units);
        _upper = program.Upper.PointwiseMultiply(units);
        var start = program.Start?.PointwiseMultiply(units).ToArray() ?? new double[units.Count];
        X = start[..n];
        Y = start[n..];
    }

    [Variable(Block = 1)] public double[] X { get; }
    [Variable(Block = 2)] public double[] Y { get; }

    public static PlantedModel At(PlantedProgram program, Vector<double> point)
    {
        var model = new PlantedModel(program);
        var values = point.PointwiseMultiply(program.Units).ToArray();
        values.AsSpan(0, model.X.Length).CopyTo(model.X);
        values.AsSpan(model.X.Length).CopyTo(model.Y);
        return model;
    }

    [Minimize] public double Cost() => Bilinear(_objective) + Curved(_objective);

    [Constraint]
    public IEnumerable<bool> Inequalities() => _inequalities.Select(row => Bilinear(row) + Curved(row) <= 0);

    [Constraint] public IEnumerable<bool> Equalities() => _equalities.Select(row => Bilinear(row) == 0);

    [Constraint]
    public IEnumerable<bool> Box()
    {
        for (var i = 0; i < X.Length; i++)
            yield return X[i] >= _lower[i] && X[i] <= _upper[i];
        for (var j = 0; j < Y.Length; j++)
            yield return Y[j] >= _lower[X.Length + j] && Y[j] <= _upper[X.Length + j];
    }

    private double Bilinear(Biquadratic function)
    {
        var sum = function.Constant;
        for (var i = 0; i < X.Length; i++)
        {
            sum += function.Linear[i] * X[i];
            for (var j = 0; j < Y.Length; j++)
                sum += function.Cross[i, j] * X[i] * Y[j];
        }
        for (var j = 0; j < Y.Length; j++)
            sum += function.Linear[X.Length + j] * Y[j];
        return sum;
    }

    private double Curved(Biquadratic function) =>
        Enumerable.Range(0, X.Length).Sum(i => function.Squares[i] * Square(X[i]))
        + Enumerable.Range(0, Y.Length).Sum(j => function.Squares[X.Length + j] * Square(Y[j]));
}
