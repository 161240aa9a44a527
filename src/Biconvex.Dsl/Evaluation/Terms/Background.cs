using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>
/// Constant + Slope × prediction: the loss of a cell whose datum is 0, where most are. Over all cells it adds up to a
/// product of the factors' sums. The other cells are listed, and this is their loss: the true one less the background.
/// </summary>
internal sealed unsafe class Background : Loss
{
    private readonly Loss _loss;

    /// <param name="loss">A loss that is affine at these data.</param>
    /// <param name="data">Those of a cell of the background.</param>
    public Background(Loss loss, ReadOnlySpan<double> data)
    {
        _loss = loss;
        var memory = stackalloc double[(Tile.WorkPlanes + data.Length) * Simd.Count];
        var tile = new Tile(memory, Simd.Count) { Height = Simd.Count, Width = 1 };
        for (var c = 0; c < data.Length; c++)
            tile.Data(c)[0] = data[c];

        // At 1, since 0 is the edge of a logarithm's domain.
        tile.Z[0] = 1;
        tile.Sums[0] = 0;
        loss.Apply(tile, Expansion.Exact);
        Slope = tile.Z[0];
        Constant = tile.Sums[0] - Slope;
    }

    /// <summary>The loss of a listed cell, before the background is taken off.</summary>
    public Loss Whole => _loss;

    public double Constant { get; }

    public double Slope { get; }

    public override int DataCount => _loss.DataCount;

    /// <summary>The tile is one column, whose absent cells the caller ignores.</summary>
    public override void Apply(in Tile tile, Expansion expansion)
    {
        for (var i = 0; i < tile.Height; i++)
            tile.Sums[i] -= Constant + Slope * tile.Z[i];
        _loss.Apply(tile, expansion);
        for (var i = 0; i < tile.Height; i++)
            tile.Z[i] -= Slope;
    }
}
