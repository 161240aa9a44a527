using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Tests.Optimality.TinyModels;

namespace Biconvex.Dsl.Tests.Optimality;

public class VerdictTests
{
    [Theory]
    [InlineData(1, 2, 0.5, "Cost can still improve by about 0.5, chiefly by raising Y")]
    [InlineData(-1, 2, 0.5, "Cost can still improve by about 0.5, chiefly by lowering Y")]
    [InlineData(1, 0.5, 0.5, "Cost can still improve, chiefly by raising Y")]
    [InlineData(1, 2, 1e20, "Cost can still improve, chiefly by raising Y")]
    public void AGainIsQuotedOnlyIfTheStepCanMakeIt(double step, double obstacle, double gain, string description)
    {
        var probe = new ProbedPoint(new Trough());
        var verdict = new Verdict(Flaw.Gain, probe.Iterate)
        {
            Gain = gain,
            Allowance = 1e-6,
            Descent = new([0, 0], [0, step], obstacle, Leader: 1),
        };
        Assert.Equal(description, verdict.Describe(probe.Problem));
        Assert.Equal(
            "a gain in Cost can be neither found nor ruled out",
            (verdict with { Flaw = Flaw.Undecided }).Describe(probe.Problem));
    }

    [Theory]
    [InlineData(1e-3, true, "Y")]
    [InlineData(1e-9, true, "")]
    [InlineData(1e-3, false, "")]
    public void AVariableGrowsOnlyByAStepWhoseGainShows(double gain, bool hasStep, string growing)
    {
        var probe = new ProbedPoint(new Trough());
        var verdict = new Verdict(Flaw.None, probe.Iterate)
        {
            Gain = gain,
            Allowance = 1,
            Descent = hasStep ? new([1, 1], [-1, 1], FirstObstacle: 1, Leader: 0) : null,
        };
        Assert.Equal(growing, string.Concat(verdict.Growing(probe.Problem).Select(variable => variable.Name)));
    }
}
