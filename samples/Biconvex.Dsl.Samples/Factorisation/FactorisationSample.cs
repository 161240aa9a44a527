using System.CommandLine;
using Biconvex.Dsl.Samples.Data;
using Biconvex.Dsl.Samples.Pictures;
using Biconvex.Dsl.Samples.Shell;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Factorisation;

internal sealed class FactorisationSample : Sample
{
    private const int DigitParts = 16;
    private const string Weights = "W.csv", Parts = "H.csv", Picture = "factorise.png";

    private readonly Argument<FileInfo?> file = new("FILE")
    {
        Description = "A CSV file of non-negative numbers. Without one, the digits.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<int> rank =
        Between("--rank", "The number of parts. Required with a file.", DigitParts, 1, 1000);
    private readonly Option<int> starts = Starts(1);
    private readonly Option<string> labels =
        TableOptions.YesOrNo("--labels", "Whether the first column names the rows. Detected if left out.");
    private readonly TableOptions tableOptions = new();

    public FactorisationSample() : base("factorise", "Split a table into non-negative parts, W times H.")
    {
        Command.Aliases.Add("factorize");
        Command.Add(file);
        Accept([rank, starts, labels, .. tableOptions.All]);
    }

    public static void RunOnDigits(Session session, int rank = DigitParts, int starts = 1)
    {
        var digits = Digits.Load();
        var (model, result) = Factorise(session, "the digits", new(digits, null, null, []), rank, starts);
        session.Save(Picture, path => Figure.Save(path, columns: 3,
            Panels.Tiles($"The {rank} learned parts", model.H, Digits.Side, across: (int)Math.Ceiling(Math.Sqrt(rank))),
            Panels.Rebuilt(digits, model.W * model.H, Digits.Side),
            Panels.Convergence(result)));
    }

    public override void Run(ParseResult parsed, Session session)
    {
        if (parsed.GetValue(file) is not { } input)
        {
            RunOnDigits(session, parsed.GetValue(rank), parsed.GetValue(starts));
            return;
        }

        session.Protect(input, Weights, Parts, Picture);
        var format = tableOptions.Read(parsed);
        var data =
            Table.Read(input, format, table => MatrixFile.From(table, format, TableOptions.Answer(parsed, labels)));
        if (parsed.GetResult(rank) is not { Implicit: false })
            throw new InputException("say how many parts to find, as in --rank 3.");
        foreach (var note in data.Notes)
            session.Output.WriteLine(note);
        var (model, result) = Factorise(session, "the table", data, parsed.GetValue(rank), parsed.GetValue(starts));
        session.Save(Picture, path => Figure.Save(path, columns: 3, new ScottPlot.PixelSize(640, 640),
            Panels.Cells("W: how much of each part a row holds", model.W, "part", null, "row", data.RowNames),
            Panels.Cells("H: what each part is made of", model.H, "column", data.ColumnNames, "part", null),
            Panels.Convergence(result)));
    }

    private static (Nmf Model, SolveResult Result) Factorise(
        Session session, string title, MatrixFile data, int rank, int starts)
    {
        var rows = data.Values.RowCount;
        var columns = data.Values.ColumnCount;
        if (rank > Math.Min(rows, columns))
            throw new InputException(
                $"--rank {rank} is too high for {rows} rows and {columns} columns; "
                + $"it can be at most {Math.Min(rows, columns)}.");
        session.Output.WriteLine(
            $"Factorising {title}, {rows} by {columns}, into {rank} {(rank == 1 ? "part" : "parts")}");

        var model = new Nmf(data.Values, rank);
        var result = session.Solve(model.Solve, starts);

        if (SumSquares(data.Values) is > 0 and var total)
            session.Output.WriteLine(
                $"The parts explain {100 * (1 - model.Error() / total):F2}% of the sum of squares.");
        Normalise(model);
        SaveFactors(session, model, data);
        return (model, result);
    }

    /// <summary>
    /// Any part can be doubled and its weights halved. Letting each peak at 1 puts the weights in the data's units.
    /// </summary>
    private static void Normalise(Nmf model)
    {
        for (var part = 0; part < model.H.RowCount; part++)
        {
            if (MaxAbs(model.H.Row(part)) is not (> 0 and var peak))
                continue;
            model.H.SetRow(part, model.H.Row(part) / peak);
            model.W.SetColumn(part, model.W.Column(part) * peak);
        }
    }

    /// <summary>
    /// Both files follow the input: they have a header if it had one, and a column of labels if it had one.
    /// </summary>
    private static void SaveFactors(Session session, Nmf model, MatrixFile data)
    {
        string[] parts = [.. Enumerable.Range(1, model.H.RowCount).Select(part => $"part {part}")];
        void Save(string name, Matrix<double> values, string corner, string[]? rowNames, string[]? columnNames) =>
            session.Save(name, path => CsvOutput.Write(
                path,
                data.ColumnNames is null ? null : data.RowNames is null ? columnNames : columnNames!.Prepend(corner),
                values.ToRowArrays()
                    .Select(
                        (row, index) => (data.RowNames is null ? Array.Empty<string>() : [rowNames![index]], row))));

        Save(Weights, model.W, "label", data.RowNames, parts);
        Save(Parts, model.H, "part", parts, data.ColumnNames);
    }
}
