namespace Biconvex.Dsl.Tests.Solving;

public partial class PartTests
{
    [Fact]
    public void SolvesPartsOfSeveralClassesAndNamesTheirRowsByPath()
    {
        // The cheap source gives its limit of 2. The other gives 3, at a marginal cost of 6.
        var grid = NewGrid();
        var result = grid.Solve();
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(2 + 9, result.Objective, 1e-6);
        Assert.Equal(6, result.Certificate.Multipliers("Demand")[0], 1e-4);
        Assert.Equal(5, result.Certificate.Multipliers("Sources[river].Limit")[0], 1e-4);
    }

    [Fact]
    public void NamesAMemberThatIsOutsideItsBounds()
    {
        var grid = NewGrid();
        grid.Sources["river"].Power = -1;
        grid.Sources["gas"].Power = 7;
        Assert.Equal("Sources[river].Power", Assert.Single(grid.Certify().Violations).Constraint);
    }

    [Theory]
    [InlineData("Sources[river].Power")]
    [InlineData("Sources[river]")]
    public void HoldsAPartByItsPath(string path)
    {
        var grid = NewGrid();
        grid.Sources["river"].Power = 1;
        var options = new SolveOptions { Hold = [path] };
        Assert.Equal(1 + 16, grid.Solve(options).Objective, 1e-6);
        Assert.Equal(1, grid.Sources["river"].Power);
        Assert.True(grid.Certify(options).IsKkt);
        Assert.False(grid.Certify().IsKkt);
    }

    [Fact]
    public void AHeldValueThatBreaksARowIsInfeasible()
    {
        var grid = NewGrid();
        grid.Sources["river"].Power = 3;
        Assert.Equal(SolveStatus.LocallyInfeasible, grid.Solve(new() { Hold = ["Sources[river]"] }).Status);
    }

    [Fact]
    public void HoldsEverything()
    {
        var grid = NewGrid();
        grid.Sources["gas"].Power = 5;
        var result = grid.Solve(new() { Hold = ["Sources.Power"] });
        Assert.True(result.IsSolved);
        Assert.Equal(25, result.Objective);
    }

    [Fact]
    public void RefusesWhatCannotBeHeld()
    {
        var grid = NewGrid();
        var unknown = Assert.Throws<ArgumentException>(() => grid.Solve(new() { Hold = ["Source"] }));
        Assert.Contains("Sources[gas].Power", unknown.Message, StringComparison.Ordinal);
        grid.Sources["gas"].Power = -1;
        var outside = Assert.Throws<ModelException>(() => grid.Solve(new() { Hold = ["Sources[gas]"] }));
        Assert.Contains("Sources[gas].Power is held at -1", outside.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void OptionsThatHoldTheSameAreEqual()
    {
        List<string> names = ["W"];
        var options = new SolveOptions { Hold = names };
        names.Add("H");
        Assert.Equal(new SolveOptions { Hold = ["W"] }, options);
        Assert.NotEqual(new SolveOptions(), options);
    }

    [Fact]
    public void APartMayBeOfItsOwnersClassAndBeReachedTwice()
    {
        // The shared leaf settles at 1, each branch at 2 and the root at their sum and 1 more.
        var leaf = new Stage();
        var root = new Stage { Feeds = { new() { Feeds = { leaf } }, new() { Feeds = { leaf } } } };
        var result = root.Solve();
        Assert.Equal(5, result.Objective, 1e-6);
        Assert.Single(result.Certificate.Multipliers("Feeds[0].Feeds[0].Balance"));

        leaf.Feeds.Add(root);
        var cycle = Assert.Throws<ModelException>(() => root.Solve());
        Assert.Contains("Feeds[0].Feeds[0].Feeds[0] leads back", cycle.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AMethodMayRecurseOverParts()
    {
        // The weight of a release doubles with each level, so the need of 9 splits into 4, 2, 2 and 1.
        var river = new Reach(new Reach(new Reach()), new Reach()) { Need = 9 };
        var result = river.Solve();
        Assert.Equal(SolveStatus.KktPoint, result.Status);
        Assert.Equal(16 + 2 * (4 + 4) + 4 * 1, river.Cost(), 1e-5);
        Assert.Equal(river.Cost(), result.Objective, 1e-9);
    }

    [Fact]
    public void AnOverrideMayRecurseOverParts()
    {
        // Three equal machines share a demand of 6.
        var works = new Works(new Bank(new Gas(), new Bank(new Gas(), new Gas())));
        Assert.Equal(12, works.Solve().Objective, 1e-5);
    }

    [Fact]
    public void RefusesAPartOfAClassThatWasNotRead()
    {
        var grid = new Grid(new() { ["odd"] = new Generic<int>() });
        Assert.Contains(
            "Sources[odd]", Assert.Throws<ModelException>(() => grid.Solve()).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void TakesASignFromAConstraintOfEveryPart()
    {
        // The weights fall to their floor of 1, and the level then lies midway between the targets.
        var fit = new Fit { Pulls = { new(0), new(4) } };
        Assert.Equal(8 + 200, fit.Solve().Objective, 1e-5);

        fit.Outsider = new(1) { Weight = -1 };
        Assert.Contains("no part", Assert.Throws<ModelException>(() => fit.Solve()).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AGenericModelReadsThePrivateDataOfItsBase()
    {
        var model = new Tagged<string>();
        Assert.Equal(2, model.Solve(new() { Hold = [nameof(model.Extras)] }).Objective, 1e-9);
        Assert.Equal(3, model.X, 1e-4);
    }

    [Fact]
    public void SolvesThousandsOfParts()
    {
        // Equal sources share the demand of 5 equally.
        const int Count = 5000;
        var result = new Grid(Enumerable.Range(0, Count).ToDictionary(i => $"s{i}", Source (_) => new Gas())).Solve();
        Assert.Equal(25.0 / Count, result.Objective, 1e-8);
    }

    private static Grid NewGrid() => new(new() { ["river"] = new Hydro(limit: 2), ["gas"] = new Gas() });

    public abstract class Source
    {
        [Variable(Lower = 0)] public double Power { get; set; }

        public abstract double Cost();
    }

    [BiconvexModel]
    public partial class Hydro(double limit) : Source
    {
        public override double Cost() => Power;

        [Constraint] public bool Limit() => Power <= limit;
    }

    [BiconvexModel]
    public partial class Gas : Source
    {
        public override double Cost() => Power * Power;
    }

    public sealed class Generic<T> : Source
    {
        public override double Cost() => -Power;
    }

    [BiconvexModel]
    public partial class Grid(Dictionary<string, Source> sources)
    {
        [Part] public Dictionary<string, Source> Sources => sources;

        [Minimize] public double Cost() => sources.Values.Sum(source => source.Cost());
        [Constraint] public bool Demand() => Sources.Sum(source => source.Value.Power) >= 5;
    }

    [BiconvexModel]
    public partial class Stage
    {
        [Part] public List<Stage> Feeds { get; } = [];
        [Variable] public double Flow { get; set; }

        [Minimize] public double Total() => Flow;
        [Constraint] public bool Balance() => Flow >= 1 + Feeds.Sum(feed => feed.Flow);
    }

    [BiconvexModel]
    public partial class Reach(params Reach[] upstream)
    {
        [Part] public Reach[] Upstream => upstream;
        [Variable] public double Release { get; set; }

        public double Need { get; init; }

        private double Flow => Release + upstream.Sum(reach => reach.Flow);

        [Minimize] public double Cost() => Square(Release) + 2 * upstream.Sum(reach => reach.Cost());
        [Constraint] public bool Enough() => Flow >= Need;
    }

    [BiconvexModel]
    public partial class Bank(params Source[] sources) : Source
    {
        [Part] public Source[] Sources => sources;

        public override double Cost() => sources.Sum(source => source.Cost());

        [Constraint] public bool Total() => Power == sources.Sum(source => source.Power);
    }

    [BiconvexModel]
    public partial class Works(Source supply)
    {
        [Part] public Source Supply => supply;

        [Minimize] public double Cost() => supply.Cost();
        [Constraint] public bool Demand() => supply.Power >= 6;
    }

    public abstract class Aim(double target)
    {
        private readonly double _floor = 2;

        protected double Miss(double x) => Square(x - target) + _floor;
    }

    [BiconvexModel]
    public partial class Tagged<T>() : Aim(3)
        where T : notnull
    {
        [Variable] public double X { get; set; }
        [Variable] public Dictionary<T, double> Extras { get; } = [];

        [Minimize] public double Cost() => Miss(X) + Extras.Values.Sum();
    }

    [BiconvexModel]
    public partial class Pull(double target)
    {
        [Variable(Block = 2)] public double Weight { get; set; } = 2;

        public double Cost(double level) => Weight * Square(level - target) + 100 * Weight;

        [Constraint] public bool Floor() => Weight >= 1;
    }

    [BiconvexModel]
    public partial class Fit
    {
        [Part] public List<Pull> Pulls { get; } = [];
        [Part(Hold = true)] public Pull? Outsider { get; set; }
        [Variable(Block = 1)] public double Level { get; set; }

        [Minimize]
        public double Cost() => Pulls.Sum(pull => pull.Cost(Level)) + (Outsider is null ? 0 : Outsider.Cost(Level));
    }
}
