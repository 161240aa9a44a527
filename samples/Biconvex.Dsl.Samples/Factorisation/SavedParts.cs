using Biconvex.Dsl.Samples.Shell;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Factorisation;

/// <summary>What is saved beside an <see cref="Nmf"/>'s variables.</summary>
internal sealed record SavedParts(int Rows, int Rank, int Columns, string[]? ColumnNames)
{
    public static (Matrix<double> Parts, SavedParts Saved) Load(string place)
    {
        var (model, saved) = ModelFile.Load<Nmf, SavedParts>(
            place, "factorise", saved => new(Matrix<double>.Build.Sparse(saved.Rows, saved.Columns), saved.Rank));
        return (model.H, saved);
    }

    /// <summary>The parts with their columns in the order of new data: by name if both have names.</summary>
    public Matrix<double> Align(Matrix<double> parts, Grid data)
    {
        if (ColumnNames is not null && data.ColumnNames is { } names && !names.SequenceEqual(ColumnNames))
        {
            var known = Array.ConvertAll(ColumnNames, Ids.Key);
            var given = Array.ConvertAll(names, Ids.Key);
            if (given.Except(known).FirstOrDefault() is { } unknown)
                throw new InputException($"the saved parts have no column {Table.Quote(unknown)}.");
            if (known.Except(given).FirstOrDefault() is { } missing)
                throw new InputException($"the table lacks the saved parts' column {Table.Quote(missing)}.");
            if (given.Distinct().Count() < Math.Max(given.Length, known.Length))
                throw new InputException("two columns have one name, so they cannot be matched with the saved parts.");
            var places = known.Index().ToDictionary(column => column.Item, column => column.Index);
            return Matrix<double>.Build.DenseOfColumnVectors(given.Select(name => parts.Column(places[name])));
        }
        return data.Values.ColumnCount == Columns ? parts : throw new InputException(
            $"the table has {data.Values.ColumnCount} columns of numbers, and the saved parts have {Columns}.");
    }
}
