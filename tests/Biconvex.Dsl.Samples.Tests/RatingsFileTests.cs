using Biconvex.Dsl.Samples.Ratings;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Tests;

public class RatingsFileTests
{
    [Theory]
    [InlineData("Zoë,7,4.5\nBo,007,3\nZoë,007,2\n")]
    [InlineData("Zoe\u0308,7,4.5\n Bo ,007,3\nZoë,007,2\n")]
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
    public void NamesTheRowAndTheCause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text)).Message);

    private static RatingsFile Read(string text, string[]? columns = null) =>
        RatingsFile.From(new Table(text, new()), columns);
}
