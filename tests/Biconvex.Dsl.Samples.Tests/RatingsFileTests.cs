using System.Text;
using Biconvex.Dsl.Samples.Ratings;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Tests;

public class RatingsFileTests
{
    [Theory]
    [InlineData("Zoë,7,4.5\nBo,007,3\nZoë,007,2\n")]
    [InlineData("Zoë,7,4.5\n Bo ,007,3\nZoe\u0308,007,2\n")]
    [InlineData("# user item rating\nZoë 7 4.5\nBo 007 3\n# Al 7 1\nZoë 007 2\n")]
    [InlineData("\"a\" \"b\" \"c\"\n\"1\" \"Zoë\" 7 4.5\n\"2\" \"Bo\" 007 3\n\"3\" \"Zoë\" 007 2\n")]
    [InlineData("Zoë,7,4.5\nBo,007,3\nZoë,007,2\nTotal,21,9.5\n")]
    [InlineData("wer;was;Note\nZoë;7;4,5\nBo;007;3\nZoë;007;2\n")]
    [InlineData("Zoë::7::4.5::978300760\nBo::007::3::978300761\nZoë::007::2::978300762\n")]
    [InlineData("Export\n\nwhen,Stars,movieId,User ID\n1/2/24,4.5,7,Zoë\n,3,007,Bo\n3/2/24,2,007,Zoë\n")]
    [InlineData(",user,item,rating\n0,Zoë,7,4.5\n1,Bo,007,3\n2,Zoë,007,2\n")]
    [InlineData("user,item,rating,genres\nZoë,7,4.5,a|b\nBo,007,3,c|d\nZoë,007,2,c|d\n")]
    [InlineData("Zoë,7,1\nBo,007,3\nZoë,007,2\nZoë,7,4.5\n")]
    public void ReadsAnyIdsHoweverTheyAreSaved(string text)
    {
        var file = Read(text);

        Assert.Equal([new(0, 0, 4.5), new(1, 1, 3), new Rating(0, 1, 2)], file.Ratings);
        Assert.Equal(["Zoë", "Bo"], file.Users);
        Assert.Equal(["7", "007"], file.Items);
    }

    [Theory]
    [InlineData("user,a,b,c,d\nx,4,,1,\ny,,NA,,\nz,2,3,5,-\n", null)]
    [InlineData("4,,1,\n,,,\n2,3,5,\n,,,\n", null, Layout.Wide)]
    [InlineData("2,4,99,1,99,99,99,99\n0,99,99,99,99,99,99,99\n3,2,3,5,99,99,99,99\n", null)]
    [InlineData("user,a,b,c\nx,4,0,1\nz,2,3,5\n", 0.0)]
    [InlineData("x,a,4\nx,b,NA\nx,c,1\nz,a,2\nz,b,3\nz,c,5\n", double.NaN)]
    [InlineData("%%MatrixMarket matrix coordinate integer general\n9 9 5\n1 1 4\n9 1 2\n9 2 3\n1 3 1\n9 3 5\n", null)]
    internal void GapsAreNoRatings(string text, double? missing, Layout? layout = null) => Assert.Equal(
        [new(0, 0, 4), new(0, 1, 1), new(1, 0, 2), new(1, 2, 3), new Rating(1, 1, 5)],
        Read(text, new TableFormat { Missing = missing, Layout = layout }).Ratings);

    [Fact]
    public void AFirstRowThatGivesTheSizeIsNoRating()
    {
        var text = "3,4,12\n" + string.Concat(Enumerable.Range(0, 12).Select(k => $"{k / 4},{k % 4},5\n"));

        Assert.Contains("--header yes", Assert.Throws<InputException>(() => Read(text)).Message);
        Assert.Equal(12, Read(text, new TableFormat { HasHeader = true }).Ratings.Length);
    }

    [Fact]
    public void AnIdKeepsItsFirstSpelling() =>
        Assert.Equal(["Zoe\u0308", "#7"], Read("Zoe\u0308,a,1\nZoë,b,2\n#7,a,3\n").Users);

    [Fact]
    public void AWordAmongNumberedIdsIsNoHeader() =>
        Assert.Equal(3, Read("guest,intro,5\n1,2,3\n2,1,4\n").Ratings.Length);

    [Fact]
    public void TakesColumnsByNameOrNumber() =>
        Assert.Equal([new Rating(0, 0, 4)], Read("points,when,what,who\n4,2024,b,a\n", ["WHO", "3", "points"]).Ratings);

    [Theory]
    [InlineData("a,1\nb,2\n", "row 1 has too few columns")]
    [InlineData("a,x,1\nb,y,good\nc,z,2\n", "row 2, column 3: \"good\" is not a finite number")]
    [InlineData("a,x,five\na,y,1\nc,x,2\n", "row 1 looks like data")]
    [InlineData("user,item,rating\na,x,five\nb,y,1\n", "row 2, column 3 (\"rating\"): \"five\" is not a finite number")]
    [InlineData("a,x,1\n,y,2\n", "row 2, column 1: the id is empty")]
    [InlineData("a,x,1\nb,Heat, The,2\nc,z,2\n", "row 2 has 4 cells")]
    [InlineData("1,a,x\n2,b,y\n", "row 1, column 3: \"x\" is not a rating")]
    [InlineData("item,rating,date\nx,4,Monday\n", "row 1 does not show where")]
    [InlineData("user,item,rating,date\n,x,4,Monday\n", "row 2, column 1 (\"user\"): the id is empty")]
    [InlineData("p,q,r,s\n1,2,3,4\n", "row 1 does not show where")]
    [InlineData("0,1,2\n7,1,4\n7,2,5\n", "row 1 counts up from 0")]
    [InlineData("0,7,1,4\n1,7,2,5\n2,8,1,3\n", "add --columns 2,3,4")]
    [InlineData("4,2,1,4\n4,5,2,5\n2,1,1,3\n", "add --layout wide")]
    [InlineData("user,a,b,c\nx,4,0,1\nz,2,3,5\n", "Add --missing 0 or --missing none")]
    public void NamesTheRowAndTheCause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text)).Message);

    private static RatingsFile Read(string text, string[]? columns = null) =>
        Read(text, new TableFormat { Columns = columns });

    private static RatingsFile Read(string text, TableFormat format) => InputFile.Read(
        "in",
        () => new MemoryStream(Encoding.UTF8.GetBytes(text)),
        format,
        contents => RatingsFile.From(contents, format),
        CancellationToken.None);
}
