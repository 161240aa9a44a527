namespace Biconvex.Dsl.Benchmarks;

/// <summary>
/// A pooling problem written out term by term, as a user of Ipopt would. Variables lie between 0 and their upper
/// bounds.
/// </summary>
internal sealed class BilinearProgram
{
    /// <summary>The row of the objective's terms, and the second variable of a linear term.</summary>
    public const int None = -1;

    private readonly Dictionary<(int Row, int First, int Second), double> _terms = [];
    private readonly int[,] _shares, _fromPool, _bypass;

    public BilinearProgram(Network network)
    {
        _shares = Number(network.ToPool);
        _fromPool = Number(network.FromPool);
        _bypass = Number(network.Bypass);
        for (var pool = 0; pool < network.ToPool.ColumnCount; pool++)
        {
            var row = AddRow(1, 1);
            for (var input = 0; input < network.Costs.Count; input++)
                Add(row, _shares[input, pool], None, 1);
        }
        for (var product = 0; product < network.Prices.Count; product++)
        {
            AddProduct(None, product, input => network.Costs[input], -network.Prices[product]);
            AddProduct(AddRow(double.NegativeInfinity, network.Demands[product]), product, _ => 0, 1);
            for (var k = 0; k < network.Limits.ColumnCount; k++)
                AddProduct(
                    AddRow(double.NegativeInfinity, 0),
                    product,
                    input => network.Qualities[input, k],
                    -network.Limits[product, k]);
        }
        Terms = [.. _terms.Select(term => (term.Key.Row, term.Key.First, term.Key.Second, term.Value))];
    }

    public List<double> Upper { get; } = [];

    public List<(double Least, double Most)> Rows { get; } = [];

    /// <summary>Coefficient × first × second. A share always comes before a flow.</summary>
    public (int Row, int First, int Second, double Coefficient)[] Terms { get; }

    /// <summary>The model's variables that have a pipe, in this program's order.</summary>
    public double[] PointOf(Blending model) =>
        [.. Piped(model.Shares, _shares), .. Piped(model.FromPool, _fromPool), .. Piped(model.Bypass, _bypass)];

    /// <summary>Writes the rows' values, and returns the objective.</summary>
    public double Evaluate(ReadOnlySpan<double> x, Span<double> rows)
    {
        var objective = 0.0;
        rows.Clear();
        foreach (var (row, first, second, coefficient) in Terms)
        {
            if (row == None || !rows.IsEmpty)
                (row == None
                    ? ref objective
                    : ref rows[row]) += coefficient * x[first] * (second == None ? 1 : x[second]);
        }
        return objective;
    }

    /// <summary>The objective, or infinity at a point that is not feasible to 10⁻⁶.</summary>
    public double Judge(double[] x)
    {
        var values = new double[Rows.Count];
        var objective = Evaluate(x, values);
        var excesses = values.Zip(Rows, (value, row) => Math.Max(row.Least - value, value - row.Most))
            .Concat(x.Zip(Upper, (value, most) => Math.Max(-value, value - most)));
        return excesses.Max() <= 1e-6 ? objective : double.PositiveInfinity;
    }

    private static IEnumerable<double> Piped(Matrix<double> values, int[,] numbers) =>
        values.EnumerateIndexed()
            .Where(entry => numbers[entry.Item1, entry.Item2] != None)
            .Select(entry => entry.Item3);

    private int[,] Number(Matrix<double> capacities)
    {
        var numbers = new int[capacities.RowCount, capacities.ColumnCount];
        foreach (var (i, j, capacity) in capacities.EnumerateIndexed())
        {
            numbers[i, j] = capacity > 0 ? Upper.Count : None;
            if (capacity > 0)
                Upper.Add(capacity);
        }
        return numbers;
    }

    private int AddRow(double least, double most)
    {
        Rows.Add((least, most));
        return Rows.Count - 1;
    }

    /// <summary>Adds Σ perInput × what the product takes of each input, and perUnit × how much of it is made.</summary>
    private void AddProduct(int row, int product, Func<int, double> perInput, double perUnit)
    {
        for (var pool = 0; pool < _fromPool.GetLength(0); pool++)
        {
            Add(row, _fromPool[pool, product], None, perUnit);
            for (var input = 0; input < _shares.GetLength(0) && _fromPool[pool, product] != None; input++)
                Add(row, _shares[input, pool], _fromPool[pool, product], perInput(input));
        }
        for (var input = 0; input < _bypass.GetLength(0); input++)
            Add(row, _bypass[input, product], None, perInput(input) + perUnit);
    }

    private void Add(int row, int first, int second, double coefficient)
    {
        if (first != None && coefficient != 0)
            _terms[(row, first, second)] = _terms.GetValueOrDefault((row, first, second)) + coefficient;
    }
}
