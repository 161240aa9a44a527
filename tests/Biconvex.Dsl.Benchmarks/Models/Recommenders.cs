namespace Biconvex.Dsl.Benchmarks;

[BiconvexModel]
internal sealed partial class RatedFilms(Rating[] ratings, Matrix<double> users, Matrix<double> films, double ridge)
{
    [Variable(Block = 1)] public Matrix<double> Users { get; } = users.Clone();
    [Variable(Block = 2)] public Matrix<double> Films { get; } = films.Clone();

    [Minimize]
    public double Loss() =>
        ratings.Sum(rating => Square(Users.Row(rating.User) * Films.Row(rating.Item) - rating.Value))
        + ridge * (SumSquares(Users) + SumSquares(Films));
}

/// <summary>Every pair counts once, and one that was watched counts as often as its value says.</summary>
[BiconvexModel]
internal sealed partial class WatchedFilms(
    Matrix<double> watched, Rating[] views, Matrix<double> users, Matrix<double> films, double ridge)
{
    [Variable(Block = 1)] public Matrix<double> Users { get; } = users.Clone();
    [Variable(Block = 2)] public Matrix<double> Films { get; } = films.Clone();

    [Minimize]
    public double Loss() =>
        SumSquares(watched - Users.TransposeAndMultiply(Films))
        + views.Sum(view => (view.Value - 1) * Square(Users.Row(view.User) * Films.Row(view.Item) - 1))
        + ridge * (SumSquares(Users) + SumSquares(Films));
}
