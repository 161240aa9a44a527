using System.CommandLine;
using System.Globalization;
using System.Text;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Shell;

/// <summary>The options that settle what a file leaves in doubt.</summary>
/// <param name="triple">What the three columns of the long form hold.</param>
/// <param name="allowsGaps">Whether the command can do without some cells.</param>
internal sealed class TableOptions(string triple, bool allowsGaps)
{
    private readonly Option<string> encoding = new("--encoding")
    {
        Description = "The code page of a file that is not Unicode, such as windows-1252.",
        HelpName = "name",
    };
    private readonly Option<string> separator = new("--separator")
    {
        Description = "What stands between cells; 'tab' for a tab. Detected if left out.",
        HelpName = "text",
    };
    private readonly Option<string> mark = Choice("--decimal", "The decimal mark.", "point", "comma");
    private readonly Option<string> header = Choice("--header", "Whether a row names the columns.", "yes", "no");
    private readonly Option<string> labels =
        Choice("--labels", "Whether the first column names the rows.", "yes", "no");
    private readonly Option<string> comments =
        Choice("--comments", "Whether rows that begin with #, % or // are comments.", "yes", "no");
    private readonly Option<string> layout =
        Choice(
            "--layout", $"Whether each row holds {triple} (long), or a whole row of a table (wide).", "long", "wide");
    private readonly Option<string> columns = new("--columns")
    {
        Description = "The three columns of the long form, by name or number. Detected if left out.",
        HelpName = triple,
    };
    private readonly Option<string> missing = new("--missing")
    {
        Description = "The number that stands for a gap, or 'none'. With it, rows without a rating are left out.",
        HelpName = "number",
    };
    private readonly Option<int> skip =
        new("--skip") { Description = "The number of rows to ignore at the top.", HelpName = "rows" };

    public IEnumerable<Option> All =>
        new Option[] { layout, columns, header, labels, missing, skip, comments, separator, mark, encoding }
            .Where(option => allowsGaps || option != missing);

    public TableFormat Read(ParseResult parsed)
    {
        bool? Answer(Option<string> question) => parsed.GetValue(question) is { } answer ? answer == "yes" : null;
        T? Chosen<T>(Option<string> option) where T : struct, Enum =>
            parsed.GetValue(option) is { } word ? Enum.Parse<T>(word, ignoreCase: true) : null;

        return new()
        {
            Encoding = parsed.GetValue(encoding) is { } name ? FindEncoding(name) : null,
            Separator = parsed.GetValue(separator) switch
            {
                "tab" or @"\t" => "\t",
                "" or "\"" or "\r" or "\n" or "\r\n" =>
                    throw new InputException("--separator cannot be empty, a quotation mark or a line end."),
                var text => text,
            },
            DecimalMark = Chosen<DecimalMark>(mark),
            HasHeader = Answer(header),
            HasLabels = Answer(labels),
            HasComments = Answer(comments),
            Layout = Chosen<Layout>(layout),
            Columns = parsed.GetValue(columns)?.Split(',', StringSplitOptions.TrimEntries) switch
            {
                { Length: not 3 } =>
                    throw new InputException($"--columns takes three names or numbers, as in --columns {triple}."),
                not null when Chosen<Layout>(layout) == Layout.Wide =>
                    throw new InputException("--columns is for the long form, and does not go with --layout wide."),
                var names => names,
            },
            Missing = (allowsGaps ? parsed.GetValue(missing) : null) switch
            {
                null => null,
                var text when text == "none" || Numbers.IsGap(text) => double.NaN,
                var text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                    ? number
                    : throw new InputException($"--missing takes a number or 'none', not '{text}'."),
            },
            Skip = Math.Max(0, parsed.GetValue(skip)),
        };
    }

    private static Option<string> Choice(string name, string description, params string[] words) =>
        new Option<string>(name) { Description = $"{description} Detected if left out." }.AcceptOnlyFromAmong(words);

    private static Encoding FindEncoding(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            return Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception fault) when (fault is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"there is no encoding called '{name}'. Common ones are windows-1252, shift_jis and gbk.");
        }
    }
}
