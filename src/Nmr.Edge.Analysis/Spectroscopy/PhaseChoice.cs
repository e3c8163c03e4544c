namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>A few lines' tops stand upright at several dead times. The whole spectrum must tell those apart.</summary>
internal static class PhaseChoice
{
    /// <param name="first">The first order, if it is fixed.</param>
    public static Background Best(BackgroundModel model, double? first, BaselineShape shape)
    {
        var (groups, raw) = (model.Survey.Groups, model.Raw);
        var guesses = PhaseSearch.Find(groups, raw, first);
        var expected = PhaseSearch.Find(groups, raw with { MostTurns = 0 }, first)[0];
        if (guesses is [var only] && only == expected)
        {
            return new Background(model, only, shape);
        }

        Dictionary<PhaseGuess, Background> tried = [];
        var best = Levelled(guesses[0]);

        // The dip of a doublet can pass for a line that points down, and a false delay then turns its real lines over.
        foreach (var guess in raw.Conditions.MayPointDown() ? [] : guesses.Skip(1).Prepend(expected))
        {
            best = best.HasDips && Levelled(guess).IsMoreUprightThan(best) ? Levelled(guess) : best;
        }

        // Only the right delay also explains the troughs between the lines.
        if (raw.IsAliased && best.Roughness() is var (least, noise) && least > 1.5 * noise)
        {
            var upright = best;
            least *= 0.6;
            foreach (var other in guesses.Select(Levelled).Where(other => !upright.IsMoreUprightThan(other)))
            {
                (best, least) = other.Roughness().Left is var left && left < least ? (other, left) : (best, least);
            }
        }

        return shape == BaselineShape.Auto ? best : new Background(model, best.Guess, shape);

        Background Levelled(PhaseGuess guess) =>
            tried.TryGetValue(guess, out var found) ? found : tried[guess] = new Background(model, guess, BaselineShape.Auto);
    }
}
