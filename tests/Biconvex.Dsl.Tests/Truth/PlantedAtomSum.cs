namespace Biconvex.Dsl.Tests.Truth;

/// <summary>
/// A problem that is built around its optimum. Each atom gets an argument, often on a kink or beside an apex, and a
/// subgradient there in closed form. Each row gets a multiplier, and a linear cost balances them all.
/// </summary>
internal sealed class PlantedAtomSum
{
    private readonly Random _random;
    private readonly int _split;
    private readonly Vector<double> _units, _floors;
    private readonly Matrix<double> _coupling;
    private readonly List<AtomTerm> _costs = [], _equalities = [];
    private readonly List<(AtomTerm Term, double Limit)> _limits = [];
    private readonly double _costUnit;

    /// <summary>The optimum and the Lagrangian's gradient there, before the variables get their units.</summary>
    private readonly Vector<double> _best, _gradient;

    public PlantedAtomSum(int seed)
    {
        _random = new(seed);
        _split = OneIn(10) ? _random.Next(20, 30) : _random.Next(1, 7);
        var count = _split + (OneIn(2) ? 0 : _random.Next(1, 5));
        var decades = _random.Next(3) * 2;
        _units = Vector<double>.Build.Dense(count, _ => Unit(decades));
        _costUnit = Unit(decades);
        _best = Uniform(count, -2, 2);
        _gradient = Draw.Zeros(count);

        for (var k = _random.Next(1, 5); k > 0; k--)
            _costs.Add(Plant(AnyAtom(), _costUnit, multiplier: 1));
        for (var k = _random.Next(4); k > 0; k--)
        {
            var multiplier = OneIn(3) ? 0 : Between(0.1, 2);
            var unit = Unit(decades);
            var term = Plant(OneIn(2) ? AtomKind.Linear : AnyAtom(), unit, multiplier);
            var slack = multiplier == 0 && OneIn(2) ? unit : 0;
            _limits.Add((term, term.Weight * AtomSum.Apply(term.Kind, ArgumentOf(term)) + slack));
        }
        if (count > 2 && OneIn(3))
        {
            var row = Draw.Matrix(1, count, _random.Next(), -1, 1);
            _gradient += Between(-2, 2) * row.Row(0);
            _equalities.Add(TermOf(AtomKind.Linear, 1, Unit(decades) * row, Draw.Zeros(1)));
        }
        _floors = Vector<double>.Build.Dense(_split, j => OneIn(3) ? _best[j] * _units[j] : double.MinValue);
        for (var j = 0; j < _split; j++)
            _gradient[j] -= _floors[j] > double.MinValue && !OneIn(4) ? Between(0, 2) : 0;

        _coupling = Draw.Zeros(_split, count - _split);
        if (OneIn(2))
            AddRidgeAndCoupling();
        _costs.Add(TermOf(AtomKind.Linear, _costUnit, -_gradient.ToRowMatrix(), Uniform(1, 1, 3)));
        Optimum = At(Best).Cost();
    }

    /// <summary>Whether the problem is convex in all variables together, so that a KKT point is the optimum.</summary>
    public bool IsConvex { get; private set; } = true;

    public Vector<double> Best => _best.PointwiseMultiply(_units);

    public double Optimum { get; }

    /// <summary>A difference in the objective that is ten times what a solved point may still gain.</summary>
    public double Margin(double cost) => 1e-5 * Math.Max(Math.Abs(cost), _costUnit);

    public static Vector<double> PointOf(AtomSum model) => Vector<double>.Build.Dense([.. model.X, .. model.Y]);

    public AtomSum Blank() => new([.. _costs], [.. _limits], [.. _equalities], _coupling, _floors);

    public AtomSum At(Vector<double> point)
    {
        var model = Blank();
        point.CopySubVectorTo(model.X, 0, 0, _split);
        point.CopySubVectorTo(model.Y, _split, 0, model.Y.Count);
        return model;
    }

    /// <summary>The same rows under another cost. Its optimum is feasible, and on kinks and faces of its own.</summary>
    public AtomSum Tilted()
    {
        var tilt = Unit(1) / 3 * Draw.Matrix(1, _best.Count, _random.Next(), -1, 1);
        AtomTerm[] costs = [.. _costs, TermOf(AtomKind.Linear, _costUnit, tilt, Draw.Zeros(1))];
        return new(costs, [.. _limits], [.. _equalities], _coupling, _floors);
    }

    /// <summary>Whether the model's own methods find a row violated by ten times the tolerance.</summary>
    public bool IsViolated(AtomSum model) =>
        _limits.Exists(row => !(model.ValueOf(row.Term) <= row.Limit + Tolerance(row.Term, model)))
        || _equalities.Exists(row => !(Math.Abs(model.ValueOf(row)) <= Tolerance(row, model)))
        || (_floors - model.X).Maximum() > 1e-5;

    public override string ToString() =>
        $"{_split} + {_best.Count - _split} variables, {string.Join(" + ", _costs.Select(term => term.Kind))} "
        + $"with the rows [{string.Join(", ", _limits.Select(row => row.Term.Kind))}]";

    /// <summary>Far out along a level ray, the rounding of a row's terms is the greater.</summary>
    private static double Tolerance(AtomTerm row, AtomSum model) => 10 * Math.Max(
        1e-6, 4e-15 * row.Weight * Sum(row.OfX.Append(row.OfY).PointwiseAbs() * PointOf(model).PointwiseAbs()));

    /// <summary>The ridge outweighs a coupling of norm 1, and the sum is then convex.</summary>
    private void AddRidgeAndCoupling()
    {
        var identity = Matrix<double>.Build.DenseIdentity(_best.Count);
        _costs.Add(TermOf(AtomKind.Squares, _costUnit, identity, Draw.Zeros(_best.Count)));
        if (_coupling.ColumnCount == 0)
            return;
        IsConvex = OneIn(2);
        var coupling = Draw.Matrix(_split, _coupling.ColumnCount, _random.Next(), -1, 1);
        coupling *= (IsConvex ? 1 : 3) / coupling.FrobeniusNorm();
        foreach (var (i, j, entry) in coupling.EnumerateIndexed())
        {
            _gradient[i] += entry * _best[_split + j];
            _gradient[_split + j] += entry * _best[i];
            _coupling[i, j] = _costUnit * entry / _units[i] / _units[_split + j];
        }
    }

    private AtomTerm Plant(AtomKind kind, double unit, double multiplier)
    {
        var (argument, subgradient) = ArgumentAndSubgradient(kind);
        var map = Draw.Matrix(argument.Count, _best.Count, _random.Next(), -1, 1);
        if (OneIn(2))
            map.MapInplace(entry => OneIn(2) ? entry : 0);
        _gradient.Add(multiplier * map.TransposeThisAndMultiply(subgradient), _gradient);

        // w f(r / w) has the same slopes as f, in a bend of width w.
        var width = kind is AtomKind.Huber or AtomKind.Softplus or AtomKind.LogSumExp && OneIn(2) ? Unit(4) / 1e4 : 1;
        return TermOf(kind, unit * width, map / width, argument);
    }

    private (Vector<double> Argument, Vector<double> Subgradient) ArgumentAndSubgradient(AtomKind kind)
    {
        var count = _random.Next(1, 6);
        var r = Uniform(count, -2, 2);
        var positive = Uniform(count, 0.1, 2);
        var sparse = r.Map(entry => OneIn(2) ? entry : 0);
        var ties = Vector<double>.Build.Dense(count, i => i == 0 || OneIn(2) ? 1 : 0);
        var shares = ties.PointwiseMultiply(positive).Normalize(1);
        var tied = ties.Map2((tie, entry) => tie == 1 ? 2 : entry / 2, r, Zeros.Include);
        var signs = r.PointwiseSign();
        var ratio = Between(0.2, 3);
        var pair = Pair(ratio, 1) * (OneIn(2) ? 1 : Unit(3) / 1e6);
        return kind switch
        {
            AtomKind.Linear => (r, r.Map(_ => 1.0)),
            AtomKind.Squares => (r, 2 * r),
            AtomKind.SumAbs => (sparse, sparse.Map(x => x == 0 ? Between(-1, 1) : Math.Sign(x), Zeros.Include)),
            AtomKind.Hinge => (sparse, sparse.Map(x => x == 0 ? Between(0, 1) : x > 0 ? 1 : 0, Zeros.Include)),
            AtomKind.Norm2 => OneIn(2) ? (r, r.Normalize(2)) : (0 * r, Between(0, 1) * r.Normalize(2)),
            AtomKind.MaxAbs => (tied.PointwiseMultiply(signs), shares.PointwiseMultiply(signs)),
            AtomKind.SumLargest => (tied, shares),
            AtomKind.Huber => (r, r.Map(x => Math.Clamp(x, -1, 1))),
            AtomKind.Softplus => (r, r.Map(x => 1 / (1 + Math.Exp(-x)))),
            AtomKind.LogSumExp => (r, r.PointwiseExp().Normalize(1)),
            AtomKind.Entropy => (positive, positive.PointwiseLog() + 1),
            AtomKind.Barrier => (positive, -1 / positive),
            AtomKind.GeoMean => (positive, -Math.Exp(positive.Average(Math.Log)) / count / positive),
            AtomKind.QuadOverLin => (pair, Pair(2 * ratio, -ratio * ratio)),
            _ => (pair, Pair(Math.Log(ratio), 1 - ratio)),
        };
    }

    /// <summary>A term whose atom has this argument at the optimum.</summary>
    private AtomTerm TermOf(AtomKind kind, double weight, Matrix<double> map, Vector<double> argument)
    {
        var scaled = map.MapIndexed((_, j, entry) => entry / _units[j]);
        Matrix<double> Columns(int first, int count) =>
            Matrix<double>.Build.Dense(map.RowCount, count, (i, j) => scaled[i, first + j]);
        return new(kind, weight, Columns(0, _split), Columns(_split, _best.Count - _split), argument - map * _best);
    }

    private Vector<double> ArgumentOf(AtomTerm term) => term.OfX.Append(term.OfY) * Best + term.Offset;

    private static Vector<double> Pair(double first, double second) => Vector<double>.Build.Dense([first, second]);

    private AtomKind AnyAtom() => (AtomKind)_random.Next(1, Enum.GetValues<AtomKind>().Length);

    private bool OneIn(int count) => _random.Next(count) == 0;

    private double Between(double low, double high) => low + (high - low) * _random.NextDouble();

    private double Unit(int decades) => Math.Pow(10, Between(-decades, decades));

    private Vector<double> Uniform(int count, double low, double high) => Draw.Vector(count, _random.Next(), low, high);
}
