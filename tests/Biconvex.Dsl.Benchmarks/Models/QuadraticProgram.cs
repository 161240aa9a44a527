namespace Biconvex.Dsl.Benchmarks;

/// <summary>Σ By[k] × x[At[k]], plus products and squares. A row keeps it within limits.</summary>
internal sealed record Quadratic(int[] At, double[] By)
{
    public double Constant { get; init; }

    public double Lower { get; init; } = double.NegativeInfinity;

    public double Upper { get; init; } = double.PositiveInfinity;

    public CrossTerm[] Products { get; init; } = [];

    public WeightedSquare[] Squares { get; init; } = [];
}

/// <summary>By × x[First] × x[Second], where the first is in block 1 and the second in block 2.</summary>
internal sealed record CrossTerm(int First, int Second, double By);

/// <summary>Weight × (Σ By[k] × x[At[k]])², with a positive weight. A row with one has only an upper limit.</summary>
internal sealed record WeightedSquare(double Weight, int[] At, double[] By);

/// <summary>A bilinear program as a JSON file holds it. The optimum is the least objective that is published.</summary>
internal sealed record ProgramFile(
    string Name, double Optimum, int[] Block, double?[] Lower, double?[] Upper, Quadratic Objective, Quadratic[] Rows);

/// <summary>Any such program as a model.</summary>
[BiconvexModel]
internal sealed partial class QuadraticProgram(ProgramFile file)
{
    private readonly int[] _places = [.. file.Block.Select((block, i) => file.Block.AsSpan(0, i).Count(block))];

    [Variable(Block = 1)] public double[] First { get; } = new double[file.Block.Count(block => block == 1)];
    [Variable(Block = 2)] public double[] Second { get; } = new double[file.Block.Count(block => block == 2)];

    [Minimize] public double Objective() => Bilinear(file.Objective) + Squares(file.Objective);

    [Constraint]
    public IEnumerable<bool> Ranges()
    {
        for (var i = 0; i < _places.Length; i++)
        {
            yield return Variable(i) >= (file.Lower[i] ?? double.NegativeInfinity);
            yield return Variable(i) <= (file.Upper[i] ?? double.PositiveInfinity);
        }
    }

    [Constraint]
    public IEnumerable<bool> Rows()
    {
        foreach (var row in file.Rows)
        {
            if (row.Lower == row.Upper)
            {
                yield return Bilinear(row) == row.Lower;
                continue;
            }
            yield return Bilinear(row) >= row.Lower;
            yield return Bilinear(row) + Squares(row) <= row.Upper;
        }
    }

    private double Variable(int i) => file.Block[i] == 1 ? First[_places[i]] : Second[_places[i]];

    private double Linear(int[] at, double[] by) => Enumerable.Range(0, at.Length).Sum(k => by[k] * Variable(at[k]));

    private double Bilinear(Quadratic form) => form.Constant + Linear(form.At, form.By)
        + form.Products.Sum(product => product.By * First[_places[product.First]] * Second[_places[product.Second]]);

    private double Squares(Quadratic form) =>
        form.Squares.Sum(square => square.Weight * Square(Linear(square.At, square.By)));
}
