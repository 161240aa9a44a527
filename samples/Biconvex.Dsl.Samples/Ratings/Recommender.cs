namespace Biconvex.Dsl.Samples.Ratings;

internal readonly record struct Rating(int User, int Item, double Score);

/// <summary>
/// Matrix completion: a rating is the user's bias, plus the item's, plus how well the user's tastes match the item's
/// traits.
/// </summary>
[BiconvexModel]
internal sealed partial class Recommender(Rating[] seen, int users, int items, int rank, double ridge)
{
    [Variable(Block = 1)] public double[] UserBias { get; } = new double[users];
    [Variable(Block = 1)] public Matrix<double> Tastes { get; } = Matrix<double>.Build.Dense(users, rank);
    [Variable(Block = 2)] public double[] ItemBias { get; } = new double[items];
    [Variable(Block = 2)] public Matrix<double> Traits { get; } = Matrix<double>.Build.Dense(items, rank);

    public double Predict(int user, int item) =>
        UserBias[user] + ItemBias[item] + Dot(Tastes.Row(user), Traits.Row(item));

    [Minimize]
    public double Loss() =>
        seen.Sum(rating => Square(Predict(rating.User, rating.Item) - rating.Score))
        + ridge * (SumSquares(UserBias) + SumSquares(Tastes) + SumSquares(ItemBias) + SumSquares(Traits));
}
