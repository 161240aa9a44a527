namespace Biconvex.Dsl.Tests.Certification;

/// <summary>
/// A random model of three blocks, with bilinear rows and an ℓ₁ term, whose linear terms are chosen to make a drawn
/// point a partial KKT point with drawn multipliers. Rows 0 and 1 are active, row 2 is an equality and row 3 is slack.
/// Each block's multipliers are unique.
/// </summary>
[BiconvexModel]
internal sealed partial class Planted
{
    public const int RowCount = 4;

    private const int Size = 5;
    private const double Sparsity = 0.5;

    private readonly Matrix<double>[] _linear, _coupling;
    private readonly Vector<double>[] _slopes;
    private readonly double[] _limits = new double[RowCount], _units;
    private readonly double _worth;

    /// <param name="seed">Decides all that is drawn.</param>
    /// <param name="isKkt">Whether the blocks share their multipliers.</param>
    /// <param name="decades">
    /// The units of the objective and of each row are drawn within this many decades of 1.
    /// </param>
    public Planted(int seed, bool isKkt = false, double decades = 0)
    {
        var next = 100 * seed;
        Vector<double> Drawn(int count, double low = -1, double high = 1) => Draw.Vector(count, next++, low, high);
        X = Drawn(Size);
        Y = Drawn(Size);
        Z = Drawn(Size);
        X[0] = 0;
        _linear = [.. Enumerable.Range(0, 3).Select(_ => Draw.Matrix(RowCount, Size, next++, -1, 1))];
        _coupling = [.. Enumerable.Range(0, RowCount).Select(_ => Draw.Matrix(Size, Size, next++, -1, 1))];
        _units = [.. Drawn(RowCount).Select(power => Math.Pow(10, decades * power))];
        _worth = Math.Pow(10, decades * Drawn(1)[0]);
        for (var i = 0; i < RowCount; i++)
            _limits[i] = Level(i) + (i == 3 ? 1 : 0);

        var signs = Vector<double>.Build.Dense([1, 1, seed % 2 == 0 ? 1 : -1, 0]);
        var shared = Drawn(RowCount, 0.2, 2);
        Vector<double>[] multipliers =
        [
            .. Enumerable.Range(0, 3).Select(_ => (isKkt ? shared : Drawn(RowCount, 0.2, 2)).PointwiseMultiply(signs)),
        ];
        _slopes =
        [
            .. new[] { X + Sparsity * X.Map(x => x == 0 ? 0.4 : Math.Sign(x)), Y, Z }
                .Select((gradient, b) => -gradient - _linear[b].TransposeThisAndMultiply(multipliers[b])),
        ];
        for (var i = 0; i < RowCount; i++)
        {
            _slopes[0] -= multipliers[0][i] * (_coupling[i] * Y);
            _slopes[1] -= multipliers[1][i] * (X * _coupling[i]);
        }
        Multipliers =
        [
            .. multipliers.Select(block => block.Select((multiplier, i) => multiplier * _worth / _units[i]).ToArray()),
        ];
    }

    [Variable(Block = 1)] public Vector<double> X { get; }

    [Variable(Block = 2)] public Vector<double> Y { get; }

    [Variable(Block = 3)] public Vector<double> Z { get; }

    /// <summary>By block and then by row.</summary>
    public double[][] Multipliers { get; }

    public double Threshold => Multipliers.SelectMany(block => block).Max(Math.Abs);

    /// <summary>Each ½u² + cu is at least −½c².</summary>
    public double LowerBound => -_worth * _slopes.Sum(slope => slope * slope) / 2;

    [Minimize]
    public double Cost() =>
        _worth
        * (0.5 * (SumSquares(X) + SumSquares(Y) + SumSquares(Z)) + Dot(_slopes[0], X) + Dot(_slopes[1], Y)
            + Dot(_slopes[2], Z) + Sparsity * SumAbs(X));

    [Constraint]
    public IEnumerable<bool> Rows()
    {
        yield return _units[0] * Level(0) <= _units[0] * _limits[0];
        yield return _units[1] * _limits[1] >= _units[1] * Level(1);
        yield return _units[2] * Level(2) == _units[2] * _limits[2];
        yield return _units[3] * Level(3) <= _units[3] * _limits[3];
    }

    /// <summary>Moves the third block in a direction that changes no row.</summary>
    public void MoveAlongRows(double distance) => Z.Add(distance * _linear[2].Svd().VT.Row(Size - 1), Z);

    private double Level(int i) =>
        Dot(_linear[0].Row(i), X) + Dot(_linear[1].Row(i), Y) + Dot(_linear[2].Row(i), Z) + Dot(X, _coupling[i] * Y);
}
