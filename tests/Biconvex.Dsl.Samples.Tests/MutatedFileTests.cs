using System.Text;
using Biconvex.Dsl.Samples.Factorisation;
using Biconvex.Dsl.Samples.Ratings;
using Biconvex.Dsl.Samples.Tables;
using Biconvex.Dsl.Tests;
using Xunit.Abstractions;
using static Biconvex.Dsl.Samples.Tests.FileKindTests;

namespace Biconvex.Dsl.Samples.Tests;

/// <summary>
/// Damages valid files at random. Each must give numbers or a clear error. To hunt wider, see <see cref="Seeds"/>, and
/// cap the memory with DOTNET_GCHeapHardLimit.
/// </summary>
public sealed class MutatedFileTests(ITestOutputHelper output)
{
    private const int BatchSize = 500;

    private static readonly string[] Tables =
    [
        "1.5,2,1200.25\n3,4.25,0\n7,1,2\n",
        "Sales\r\nname;a;b;Total\r\n;kg;kg;kg\r\nx;1,5;1.200,25;7\r\n\"y;\nz\";3;0;3\r\nTotal;4,5;6;10\r\n",
        "# name a b c\nZoë 1.5 2 1e3\n# gone 1 1 1\ny 3 4.25 0\n",
        "sep=|\n|0|1|2\n0|5|3|4\n1|1|7|2\n2|8|1|1\n",
        "\"a\" \"b\" \"c\"\n\"4\" 1.5 2 9\n\"9\" 3 4.25 0\n",
        "user\titem\trating\tdate\nx\ta\t4\tMay\nx\tb\t1\t\nz\ta\t2\tJune\nz\tb\t3\tJuly\n",
        "1::10::4::978\n1::11::2::979\n2::10::5::980\n2::11::1::981\n",
        "user,a,b,c,d\nx,4,,1,\ny,,NA,,\nz,2,3,5,-\n",
        "2,4,99,1,99,99,99,99\n0,99,99,99,99,99,99,99\n3,2,3,5,99,99,99,99\n",
    ];

    private static readonly string[] Markets =
    [
        Banner + "coordinate real general\n% a note\n2 3 3\n1 1 1\n2\t1\t2e0\n1 3 0.5\n",
        Banner + "coordinate pattern symmetric\n3 3 3\n1 1\n2 1\n3 2\n",
        Banner + "array real general\n2 3\n1\n2\n2\n0\n5\n7\n",
        Banner + "array integer skew-symmetric\n3 3\n0\n0\n0\n",
    ];

    private static readonly byte[][] Arrays =
    [
        Npy("'descr': '|u1', 'fortran_order': False, 'shape': (2, 6)", [1, 2, 3, 4, 5, 6, 6, 5, 4, 3, 2, 1]),
        Npy("'descr': '>i2', 'fortran_order': True, 'shape': (2, 3)", [0, 1, 0, 4, 0, 2, 0, 5, 0, 3, 0, 6]),
        Npy("'descr': '<f8', 'fortran_order': False, 'shape': (1, 3)", [.. Enumerable.Repeat((byte)0x40, 24)]),
    ];

    /// <summary>What means something to one of the readers.</summary>
    private static readonly string[] Words =
    [
        .. "\n\r\t\0 ,;|\"'#%-+.e019()\u00A0\u0301\u2212\uFEFF\uFFFE\uFFFF".Select(letter => $"{letter}"),
        "::", "//", "```", "sep=", "NaN", "NA", "inf", "1e308", "1e-320", "2147483648", "Total", "id", "rating", "😀",
    ];

    [Theory]
    [InlineData("table")]
    [InlineData("MatrixMarket")]
    [InlineData("npy")]
    public void AFileGivesNumbersOrAClearError(string kind) => Hunt(random =>
    {
        var encoding = kind == "table" && random.Next(8) == 0 ? Encoding.Unicode : Encoding.UTF8;
        var file = kind == "npy"
            ? Pick(random, Arrays)
            : encoding.GetBytes(Pick(random, kind == "table" ? Tables : Markets));
        return Read(Mutate(random, file, encoding), Format(random), asRatings: random.Next(2) == 0) is not null;
    });

    /// <summary>Its checksum leaves no way to read other numbers.</summary>
    [Fact]
    public void APackedFileGivesItsOwnNumbersOrAClearError() => Hunt(random =>
    {
        var file = Pick(random, [.. Tables.Concat(Markets).Select(Encoding.UTF8.GetBytes), .. Arrays]);
        var asRatings = random.Next(2) == 0;
        var numbers = Read([0x1F, 0x8B, .. Mutate(random, Packed(file)[2..], Encoding.UTF8)], new(), asRatings);
        Assert.True(numbers is null || numbers.SequenceEqual(Read(file, new(), asRatings)));
        return numbers is not null;
    });

    private static T Pick<T>(Random random, T[] choices) => choices[random.Next(choices.Length)];

    private static byte[] Mutate(Random random, byte[] file, Encoding encoding)
    {
        for (var left = Pick(random, [1, 1, 1, 2, 2, 4]); left > 0; left--)
        {
            var from = random.Next(file.Length + 1);
            var to = Math.Min(from + Pick(random, [0, 0, 1, 1, 1, 1, 2, 5, 20, 1000]), file.Length);
            var source = random.Next(file.Length + 1);
            byte[] patch = random.Next(6) switch
            {
                0 => [],
                1 => [(byte)random.Next(256)],
                2 => file[source..Math.Min(source + random.Next(30), file.Length)],
                _ => encoding.GetBytes(Pick(random, Words)),
            };
            file = [.. file[..from], .. patch, .. file[to..]];
        }
        return file;
    }

    private static TableFormat Format(Random random)
    {
        T? Seldom<T>(params T[] choices) => random.Next(8) == 0 ? Pick(random, choices) : default;
        return new()
        {
            Separator = Seldom(",", " ", "\t", "::"),
            DecimalMark = Seldom<DecimalMark?>(DecimalMark.Point, DecimalMark.Comma),
            HasHeader = Seldom<bool?>(true, false),
            HasLabels = Seldom<bool?>(true, false),
            HasComments = Seldom<bool?>(true, false),
            Layout = Seldom<Layout?>(Layout.Long, Layout.Wide),
            Columns = Seldom<string[]>(["1", "2", "3"], ["user", "4", "2"]),
            Missing = Seldom<double?>(0, 99, double.NaN),
            Skip = Seldom(1, 2, 9),
        };
    }

    /// <summary>Null for an error, which must be one line that names the file.</summary>
    private static double[]? Read(byte[] file, TableFormat format, bool asRatings)
    {
        try
        {
            var numbers = InputFile.Read("in", () => new MemoryStream(file), format, Numbers, CancellationToken.None);
            Assert.True(Array.TrueForAll(numbers, number => Math.Abs(number) <= Limits.Number));
            return numbers;
        }
        catch (InputException fault)
        {
            Assert.Matches(@"^in: \P{Cc}+\.\z", fault.Message);
            return null;
        }

        double[] Numbers(Contents contents) => asRatings
            ? Array.ConvertAll(RatingsFile.From(contents, format).Ratings, rating => rating.Score)
            : MatrixFile.From(contents).Values.AsColumnMajorArray();
    }

    private void Hunt(Func<Random, bool> isRead)
    {
        List<string> faults = [];
        var outcomes = Seeds.InBatchesOf(BatchSize).CountBy(seed =>
        {
            var read = false;
            if (Record.Exception(() => read = isRead(new(seed))) is { } fault)
                faults.Add($"seed {seed}: {fault}");
            return read;
        }).ToDictionary();
        output.WriteLine($"read {outcomes.GetValueOrDefault(true)}; not read {outcomes[false]}; faults {faults.Count}");
        Assert.True(faults.Count == 0, string.Join('\n', faults.Take(5)));
    }
}
