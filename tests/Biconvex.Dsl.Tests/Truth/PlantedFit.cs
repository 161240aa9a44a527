namespace Biconvex.Dsl.Tests.Truth;

[BiconvexModel]
internal sealed partial class FlooredFit(Matrix<double> design, Vector<double> target, Vector<double> floors)
{
    [Variable(Block = 1)] public Vector<double> X { get; } = Draw.Zeros(design.ColumnCount);

    [Minimize] public double Error() => SumSquares(design * X - target);

    [Constraint] public bool Floors() => X >= floors;
}

/// <summary>
/// A least-squares fit that is built around its optimum, over conditioning, units and offsets.
/// The residual is orthogonal to the free columns, and presses the others onto their floors.
/// </summary>
internal sealed class PlantedFit
{
    private readonly Matrix<double> _design;
    private readonly Vector<double> _target, _floors, _best;
    private readonly int _free;

    public PlantedFit(int seed)
    {
        var random = new Random(seed);
        double Power(int decades) => Math.Pow(10, decades * (2 * random.NextDouble() - 1));
        var columns = random.Next(2, 10);
        var rows = columns + random.Next(2, 25);
        _free = random.Next(1, columns + 1);

        // Each column is a common offset plus a wiggle of its own, as times and wavelengths are.
        var offset = Math.Pow(10, random.Next(6));
        _design = Draw.Matrix(rows, columns, random.Next(), -1, 1) + offset;
        var basis = _design.SubMatrix(0, rows, 0, _free).QR().Q;
        var residual = Draw.Vector(rows, random.Next(), -1, 1);
        residual -= basis * basis.TransposeThisAndMultiply(residual);

        var unit = Power(9);
        _best = Draw.Zeros(columns);
        _floors = Draw.Zeros(columns);
        for (var j = 0; j < columns; j++)
        {
            var scale = Power(9) * (_design.Column(j) * residual < 0 && j >= _free ? -1 : 1);
            _design.SetColumn(j, scale * _design.Column(j));
            _best[j] = unit * Power(1) * (2 * random.NextDouble() - 1) / scale;
            _floors[j] = j < _free ? double.MinValue : _best[j];
        }
        _target = _design * _best - unit * residual;
        Optimum = SumSquares(unit * residual);
    }

    public double Optimum { get; }

    public FlooredFit Blank() => new(_design, _target, _floors);

    /// <summary>A feasible point that is this share above the optimum, along the narrowest valley.</summary>
    public FlooredFit Above(double share)
    {
        var free = _design.SubMatrix(0, _design.RowCount, 0, _free);
        var direction = free.NormalizeColumns(2).Svd().VT.Row(_free - 1).PointwiseDivide(free.ColumnNorms(2));
        var move = direction * Math.Sqrt(share * Optimum) / (free * direction).L2Norm();
        var model = Blank();
        _best.CopyTo(model.X);
        model.X.SetSubVector(0, _free, _best.SubVector(0, _free) + move);
        return model;
    }
}
