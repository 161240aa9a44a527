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
    [InlineData("1,2\n\"3,4\n5,6\n", "row 2 opens a quotation mark")]
    [InlineData("1,5;2\n3;4.5", "row 2, column 2: \"4.5\" does not fit the decimal comma")]
    [InlineData("1;2\n3;1,234", "row 2, column 2: \"1,234\" may mean thousands or a fraction")]
    [InlineData("1\t2\n3\t1.234", "row 2, column 2: \"1.234\" may mean thousands or a fraction")]
    [InlineData("land,2020,2021,2022\nx,5,3,4\ny,1,7,2", "row 1 counts up from 2020")]
    public void NamesTheRowAndTheCause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text)).Message);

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
            "Left out row 5, which holds totals.",
            "Left out column 3 (\"note\"), which holds text.",
        ],
        Read("Title\nname,a,note\nx,1,ok\ny,2,ok\nTotal,3\n").Notes);

    private static MatrixFile Read(string text, TableFormat? format = null) =>
        MatrixFile.From(new Table(text, format ?? new()), format ?? new(), hasLabels: null);
}
