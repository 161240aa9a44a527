using System.Text;
using Biconvex.Dsl.Samples.Factorisation;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Tests;

public class MatrixFileTests
{
    private static readonly double[][] Clean = [[1.5, 2, 1200.25], [3, 4.25, 0]];

    [Theory]
    [InlineData("1.5,2,1200.25\n3,4.25,0")]
    [InlineData("1.5;2;1200.25\n3;4.25;0\n")]
    [InlineData("1,5;2;1200,25\n3;4,25;0\n")]
    [InlineData("1,5;2;1.200,25\n3;4,25;0\n")]
    [InlineData("1,5\t2\t1\u00A0200,25\n3\t4,25\t0\n")]
    [InlineData("\"1,5\",2,\"1200,25\"\n3,\"4,25\",0\n")]
    [InlineData("1.5, 2, \"1,200.25\"\n3, 4.25, 0\n")]
    [InlineData("  1.5e0  2    1200.25\n  3      4.25 0\n")]
    [InlineData("sep=|\n1.5|2|1200.25\n3|4.25|0\n")]
    [InlineData("\n1.5,2,1200.25,\n  \n,,,\n3,4.25,0,\n\n")]
    [InlineData(",,,\n,1.5,2,1200.25\n,3,4.25,0\n")]
    [InlineData("Sales in 2024\n1.5,2,1200.25\n3,4.25,0\n")]
    [InlineData("# made on 1 May, 2024; version 2\n% by us\n1.5,2,1200.25\n#9,9,9\n3,4.25,0\n// the end\n")]
    [InlineData("1.5,2,1200.25\r3,4.25,0\r\n")]
    [InlineData("```csv\n1.5,2,1200.25\n3,4.25,0\n```\n")]
    public void ReadsBareNumbersHoweverTheyAreSaved(string text)
    {
        var file = Read(text);

        Assert.Equal(Clean, file.Values.ToRowArrays());
        Assert.Null(file.RowNames);
        Assert.Null(file.ColumnNames);
    }

    [Theory]
    [InlineData("name,a,b,c\nx,1.5,2,1200.25\ny,3,4.25,0\n")]
    [InlineData(",a,b,c\nx,1.5,2,1200.25\ny,3,4.25,0\n")]
    [InlineData("\"a\",\"b\",\"c\"\n\"x\",1.5,2,1200.25\n\"y\",3,4.25,0\n")]
    [InlineData("Sales; all shops,,,\n,,,\nname,a,b,c\nx,1.5,2,1200.25\ny,3,4.25,0\n")]
    [InlineData("Year,2024\nname,a,b,c\nx,1.5,2,1200.25\ny,3,4.25,0\n")]
    [InlineData("Shop,Sales,,\nname,a,b,c\n,kg,kg,kg\nx,1.5,2,1200.25\ny,3,4.25,0\n")]
    [InlineData("a,b,c,name\n1.5,2,1200.25,x\n3,4.25,0,y\n")]
    [InlineData("name,a,b,c,remarks\nx,1.5,2,1200.25,a 12\" pan\ny,3,4.25,0,\n")]
    [InlineData(",Unnamed: 0,name,a,b,c\n0,0,x,1.5,2,1200.25\n1,5,y,3,4.25,0\n")]
    [InlineData("# Sales\n# name a b c\nx 1.5 2 1200.25\ny 3 4.25 0\n")]
    [InlineData("name,a,b,c\nx,1.5,2,1200.25\n# z,9,9,9\ny,3,4.25,0\n")]
    [InlineData("name,a,shop_id,b,c\nx,1.5,77,2,1200.25\ny,3,78,4.25,0\n")]
    [InlineData("row,column,value\nx,a,1.5\ny,a,3\nx,b,2\ny,b,4.25\nx,c,1200.25\ny,c,0\n")]
    [InlineData("name,a,b,c,Total\nx,1.5,2,1200.25,1203.75\ny,3,4.25,0,7.25\nTotal,4.5,6.25,1200.25,1211\n")]
    public void FindsTheHeaderAndTheLabels(string text)
    {
        var file = Read(text);

        Assert.Equal(Clean, file.Values.ToRowArrays());
        Assert.Equal(["x", "y"], file.RowNames!);
        Assert.Equal(["a", "b", "c"], file.ColumnNames!);
    }

    [Theory]
    [InlineData(",0,1,2\n0,1.5,2,1200.25\n1,3,4.25,0\n", "0")]
    [InlineData(",0,1,2\n7,1.5,2,1200.25\n3,3,4.25,0\n", "7")]
    [InlineData("Unnamed: 0,a,b,c\n0,1.5,2,1200.25\n1,3,4.25,0\n", "0")]
    [InlineData("\"a\" \"b\" \"c\"\n\"4\" 1.5 2 1200.25\n\"9\" 3 4.25 0\n", "4")]
    [InlineData("\"2010\" \"2011\" \"2012\"\n\"x\" 1.5 2 1200.25\n\"y\" 3 4.25 0\n", "x")]
    [InlineData("id,400,425,450\n17,1.5,2,1200.25\n4,3,4.25,0\n", "17")]
    [InlineData("#,a,b,c\n1,1.5,2,1200.25\n2,3,4.25,0\n", "1")]
    [InlineData("name,a,b,c\n#1042,1.5,2,1200.25\n#1043,3,4.25,0\n", "#1042")]
    [InlineData("name,a,b,c\n% change,1.5,2,1200.25\nsales,3,4.25,0\n", "% change")]
    [InlineData("i,j,value\n10,2,0\n10,0,3\n10,1,4.25\n9,0,1.5\n9,1,2\n9,2,1200.25\n", "9")]
    [InlineData("shop_id,a,b,c\n007,1.5,2,1200.25\n8,3,4.25,0\n", "007")]
    [InlineData("2024-01-31,1.5,2,1200.25\n2024-02-29,3,4.25,0\n", "2024-01-31")]
    [InlineData("\"x;\ny\",1.5,2,1200.25\nz,3,4.25,0\n", "x;\ny")]
    public void KeepsLabelsThatLookLikeSomethingElse(string text, string firstLabel)
    {
        var file = Read(text);

        Assert.Equal(Clean, file.Values.ToRowArrays());
        Assert.Equal(firstLabel, file.RowNames![0]);
    }

    [Theory]
    [InlineData("", "the file is empty")]
    [InlineData("a,b\n", "no row holds a number")]
    [InlineData("1,2\n\n3,x\n5,6", "row 3, column 2: \"x\" is not a finite number")]
    [InlineData("1,2x\n3,4\n5,6", "row 1, column 2: \"2x\" is not a finite number")]
    [InlineData("1x,2\n3,4\n5,6", "row 1, column 1: \"1x\" is not a finite number")]
    [InlineData(",2\n3,4\n5,6", "row 1, column 1: the cell is empty")]
    [InlineData("a,b\nNaN,NaN\n5,6", "row 2, column 1 (\"a\"): \"NaN\" is not a finite number")]
    [InlineData("a,b\n1,2\n3,1e999", "row 3, column 2 (\"b\"): \"1e999\" is not a finite number")]
    [InlineData("n,a,b\nx,,\ny,1,2", "row 2, column 2 (\"a\"): the row ends")]
    [InlineData("1,2%\n3,4%", "row 1, column 2: \"2%\" is not a finite number")]
    [InlineData("1,2\n3,-4", "row 2, column 2: -4 is negative")]
    [InlineData("1,2\n3,1e200", "row 2, column 2: \"1e200\" is too large")]
    [InlineData("1,2\n3,4,5\n6,7", "row 2 has 3 cells")]
    [InlineData("1,2,5\n3,4,7\n6,7,8,9\n1,1\n", "row 3 has 4 cells")]
    [InlineData("a,b\n1,5,2,5\n3,5,4,5\n", "row 2 has 4 cells")]
    [InlineData("1,2\n3,4\n5,6\n@x,7\n8,9\n", "add --labels yes")]
    [InlineData("sep=\"\n1\"2\n", "row 1 declares a quotation mark as the separator")]
    [InlineData("1,2\n\"3,4\n5,6\n", "row 2 opens a quotation mark")]
    [InlineData("1,5;2\n3;4.5", "row 2, column 2: \"4.5\" does not fit the decimal comma")]
    [InlineData("1;2\n3;1,234", "row 2, column 2: \"1,234\" may mean thousands or a fraction")]
    [InlineData("1\t2\n3\t1.234", "row 2, column 2: \"1.234\" may mean thousands or a fraction")]
    [InlineData("land,2020,2021,2022\nx,5,3,4\ny,1,7,2", "row 1 counts up from 2020")]
    [InlineData("1,2\n#N/A,4\n5,6", "row 2, column 1: \"#N/A\" is not a finite number")]
    [InlineData("400,425,450,475\n500,300,400,700\n100,700,200,300", "row 1 counts up from 400")]
    [InlineData("0.1,1,10,100\n5,3,4,7\n1,7,2,3", "row 1 counts up from 0.1")]
    [InlineData("9.5,7.1,4.4,3,0.2\n5,3,4,7,1\n1,7,2,3,8", "row 1 counts down from 9.5")]
    [InlineData("9012,1044,5003\n5,3,4\n1,7,2\n4,4,1\n0,2,9", "row 1 has numbers far larger")]
    [InlineData("7,2,9,4\n.5,.3,.4,.1\n.1,.7,.2,.6", "row 1 has only whole numbers")]
    [InlineData("1,5,2\n2,3,8\n3,9,1\n", "column 1 counts up from 1, so it may be labels or data. Add --labels")]
    [InlineData("1,1,5\n1,2,3\n1,3,9\n2,1,4\n2,2,7\n2,3,1\n", "add --layout long; if not, --layout wide")]
    [InlineData("5,1,1\n3,1,2\n9,1,3\n4,2,1\n7,2,2\n1,2,3\n", "add --columns 2,3,1")]
    [InlineData("0,x,a,5\n1,x,b,3\n2,y,a,4\n3,y,b,7\n", "add --columns 2,3,4")]
    [InlineData("1,x,5,2\n2,y,3,8\n3,z,9,1\n", "column 1 counts up from 1")]
    [InlineData("x,a,5\nx,b,3\nx,c,9\ny,a,4\ny,b,7\nz,c,1\n", "lists 6 of its 9 cells")]
    [InlineData("x,a,5\nx,b,3\ny,a,4\nx,a,7\n", "\"x\" and \"a\" have two numbers")]
    public void NamesTheRowAndTheCause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text)).Message);

    [Theory]
    [InlineData("5,3,2019\n1,7,4\n")]
    [InlineData("1,2,3,4\n2,4,6,8\n3,6,9,12\n4,8,12,16")]
    [InlineData("a,b\n1.1,5\n1.5,2\n2.7,8\n2.8,1\n4.4,3")]
    public void APatternThatOtherRowsShareOrThatASortExplainsIsData(string text) =>
        Assert.Equal(text.Split('\n')[0].Split(',').Length, Read(text).Values.ColumnCount);

    [Fact]
    public void CellsThatTheLongFormLeavesOutAreZeroIfItIsAskedFor() => Assert.Equal(
        Clean,
        Read("1,1,1.5\n1,2,2\n1,3,1200.25\n2,1,3\n2,2,4.25\n", new() { Layout = Layout.Long }).Values.ToRowArrays());

    /// <summary>The layout is told from the first 10,000 rows, and what contradicts it later must not pass.</summary>
    [Theory]
    [InlineData("7;;2,5", null)]
    [InlineData("7;;1.234", "may mean thousands")]
    [InlineData("7;1;2", "column 2: the column has no name")]
    [InlineData("7;;2;5", "has 4 cells")]
    public void RowsPastTheSampleAreCheckedToo(string last, string? message)
    {
        var text = string.Concat(Enumerable.Repeat("1;;2\n", 10_001)) + "# more\n" + last;
        if (message is null)
            Assert.Equal(2.5, Read(text).Values[10_001, 1]);
        else
            Assert.Matches($"row 10003.*{message}", Assert.Throws<InputException>(() => Read(text)).Message);
    }

    [Theory]
    [InlineData(true, 1.234)]
    [InlineData(false, 1234)]
    public void AGivenDecimalMarkSettlesADoubt(bool comma, double expected) =>
        Assert.Equal(
            expected,
            Read("1;2\n3;1,234", new() { DecimalMark = comma ? DecimalMark.Comma : DecimalMark.Point }).Values[1, 1]);

    [Theory]
    [InlineData(true, 2)]
    [InlineData(false, 3)]
    public void AGivenHeaderSettlesADoubt(bool hasHeader, int rows) =>
        Assert.Equal(rows, Read("0,1,2\n5,3,4\n1,7,2", new() { HasHeader = hasHeader }).Values.RowCount);

    [Fact]
    public void SaysWhatItLeftOut() => Assert.Equal(
        [
            "Skipped row 1, above the data.",
            "Left out column 3 (\"note\"), which holds text.",
            "Skipped 1 comment, in row 4. If such rows are data, add --comments no.",
            "Left out row 6, which holds totals.",
            "Read 2 rows of 1 number, with the header in row 2 and the labels in column 1 (\"name\").",
        ],
        Read("Title\nname,a,note\nx,1,ok\n# checked\ny,2,ok\nTotal,3\n").Notes);

    internal static Grid Read(Stream stream, TableFormat? format = null) =>
        InputFile.Read("in", () => stream, format ?? new(), MatrixFile.From, CancellationToken.None);

    internal static Grid Read(string text, TableFormat? format = null) =>
        Read(new MemoryStream(Encoding.UTF8.GetBytes(text)), format);
}
