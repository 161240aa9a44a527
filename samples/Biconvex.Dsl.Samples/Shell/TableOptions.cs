using System.CommandLine;
using System.Text;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Shell;

/// <summary>The options that settle what a file leaves in doubt.</summary>
internal sealed class TableOptions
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
    private readonly Option<string> mark = new Option<string>("--decimal")
    {
        Description = "The decimal mark. Detected if left out.",
    }.AcceptOnlyFromAmong("point", "comma");
    private readonly Option<string> header =
        YesOrNo("--header", "Whether a row names the columns. Detected if left out.");
    private readonly Option<int> skip =
        new("--skip") { Description = "The number of rows to ignore at the top.", HelpName = "rows" };

    public IEnumerable<Option> All => [encoding, separator, mark, header, skip];

    public static Option<string> YesOrNo(string name, string description) =>
        new Option<string>(name) { Description = description }.AcceptOnlyFromAmong("yes", "no");

    public static bool? Answer(ParseResult parsed, Option<string> question) =>
        parsed.GetValue(question) is { } answer ? answer == "yes" : null;

    public TableFormat Read(ParseResult parsed) => new()
    {
        Encoding = parsed.GetValue(encoding) is { } name ? FindEncoding(name) : null,
        Separator = parsed.GetValue(separator) switch
        {
            "tab" or @"\t" => "\t",
            "" or "\"" or "\r" or "\n" or "\r\n" =>
                throw new InputException("--separator cannot be empty, a quotation mark or a line end."),
            var text => text,
        },
        DecimalMark = parsed.GetValue(mark) is { } word ? Enum.Parse<DecimalMark>(word, ignoreCase: true) : null,
        HasHeader = Answer(parsed, header),
        Skip = parsed.GetValue(skip),
    };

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
