using static Biconvex.Dsl.Generators.Tests.Curvature.IdiomText;

namespace Biconvex.Dsl.Generators.Tests.Curvature;

/// <summary>The square root of a sum of squares is a norm, and that of anything else is not.</summary>
public sealed class IdiomNormTests
{
    /// <summary>The start of a sum of squares, and the list of roots that stands for it.</summary>
    private const string Start = "var s = X * X;";
    private const string Roots = "cells s__roots; cells roots__1; roots__1 << X; s__roots = roots__1;";

    [Theory]
    [InlineData("Math.Sqrt(X * X)", "Abs(X)")]
    [InlineData("Math.Sqrt(Math.Pow(X, 8))", "Abs(Pow(X, 4))")]
    [InlineData("Math.Sqrt(Square(V)[1])", "Abs(V[1])")]
    [InlineData("Math.Sqrt(4 * SumSquares(V))", "Norm2(2 * V)")]
    [InlineData("Math.Sqrt(X * X / a / b)", "(1 / (a) / (b)) is Nonnegative; Abs(Sqrt((1 / (a) / (b))) * X)")]
    [InlineData("Math.Sqrt(SumSquares(V) * Square(Y))", "Abs(Norm2(V) * Y)")]
    [InlineData("Math.Sqrt(SumSquares(V) / Square(Y))", "Abs(Norm2(V) / Y)")]
    [InlineData("Math.Sqrt(Sum(w * SumSquares(V)))", "w is Nonnegative; Norm2(Sqrt(w) * Norm2(V))")]
    [InlineData(
        "Math.Sqrt(V * Q * V)", """Q is PositiveSemidefinite; Norm2(MatrixRoot.Of(DataView.Of(Q, "Q"), "Q") @ V)""")]
    [InlineData("var s = Square(V); return Math.Sqrt(s[1]);", "s__roots = V; Abs(s__roots[1])")]
    [InlineData(
        "var c = new double[1]; c[0] = X * X; return Math.Sqrt(c[0]);",
        "cells entries__roots; cells c__roots; c__roots = entries__roots; c__roots[0] = X; Abs(c__roots[0])")]
    public void ARootOfSquaresIsANorm(string code, string atoms) => AssertReadAs(code, atoms);

    [Theory]
    [InlineData("s += Y * Y;", "s__roots << Y")]
    [InlineData("s = 4 * s;", "cells roots__2; roots__2 << 2 * s__roots; s__roots = roots__2")]
    [InlineData("s += s;", "cells roots__2; roots__2 << s__roots; roots__2 << s__roots; s__roots = roots__2")]
    [InlineData(
        "var t = Y * Y; s = t + s;",
        "cells t__roots; cells roots__2; roots__2 << Y; t__roots = roots__2; s__roots << t__roots")]
    public void TheRootsFollowTheirSum(string step, string roots) =>
        AssertReadAs($"{Start} {step} return Math.Sqrt(s);", $"{Roots} {roots}; Norm2(s__roots)");

    [Theory]
    [InlineData("Math.Sqrt(Square(X) + -1)")]
    [InlineData("Math.Sqrt(Square(X) - Square(X2))")]
    [InlineData("Math.Sqrt(-Square(X) * a)")]
    [InlineData("Math.Sqrt(X * Square(Y))")]
    [InlineData("Math.Sqrt(Square(X) / Y)")]
    [InlineData("Math.Sqrt(Math.Pow(X, 3))")]
    [InlineData("Math.Sqrt((Square(V) + Square(X)).Sum())")]
    [InlineData("var s = Square(V) + Square(U); return Math.Sqrt(s[0]);")]
    [InlineData("var t = X + 1; var s = t + Square(Y); return Math.Sqrt(s);")]
    [InlineData("var c = new double[1]; var d = c; c[0] = Square(X); d[0] = Y; return Math.Sqrt(c[0]);")]
    public void ANearMissIsNot(string code) => AssertUnchanged(code);

    [Fact]
    public void AnUnprovedMemberGetsNoNorm() =>
        AssertUnchanged("[Minimize(AssumeConvex = true)] public double Cost() => Math.Sqrt(Square(X) + Square(Y));");

    [Theory]
    [InlineData("s = Square(Math.Sqrt(s) + 1); return Math.Sqrt(s) + s;")]
    [InlineData("s += X2 * X2 + Square(Math.Sqrt(s) + 1); return Math.Sqrt(s);")]
    [InlineData("double[] c = [s]; c[0] = Square(Math.Sqrt(c[0]) + 1); return Math.Sqrt(c[0]) + c[0];")]
    public void ASumThatGrowsByItsOwnRootKeepsItsValue(string steps)
    {
        var model = Harness.Load(Playground.Model(Playground.Members($"{Start} {steps}"))).New("Play");
        Assert.Equal((double)model.Cost(), (double)model.Gradient(1, model.Gradient()), 1e-10);
    }
}
