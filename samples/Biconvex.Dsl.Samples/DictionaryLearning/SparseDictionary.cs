namespace Biconvex.Dsl.Samples.DictionaryLearning;

/// <summary>
/// Dictionary learning: patterns such that each signal, a row, is close to a sum of only a few of them.
/// </summary>
[BiconvexModel]
internal sealed partial class SparseDictionary(Matrix<double> signals, int size, double sparsity)
{
    [Variable(Block = 1)]
    public Matrix<double> Codes { get; } = Matrix<double>.Build.Dense(signals.RowCount, size);

    [Variable(Block = 2)]
    public Matrix<double> Patterns { get; } = Matrix<double>.Build.Dense(size, signals.ColumnCount);

    [Minimize]
    public double Loss() => SumSquares(signals - Codes * Patterns) / 2 + sparsity * SumAbs(Codes);

    // Otherwise the patterns would grow without end, to make the codes small.
    [Constraint]
    public IEnumerable<bool> ShortPatterns() => Enumerable.Range(0, size).Select(k => Norm2(Patterns.Row(k)) <= 1);
}
