namespace Nmr.Edge.Host.Tests.Remote;

public sealed class PageTests
{
    [Fact]
    public async Task In_Chromium_results_arrive_live_a_command_works_a_viewer_is_refused_and_names_stay_text()
    {
        var chromium = Needs.Program("chromium");
        using var plant = new Plant(tls: false);
        await plant.Started();

        using var browser = Needs.Script(
            "page.js",
            chromium,
            plant.Url,
            plant.Scratch["in"],
            plant.Scratch.Write("decay", Synthetic.DecayCsv(0.08))
        );
        var ended = browser.Exited();
        while (!ended.IsCompleted && !browser.Lines.Contains("ready to lose the instrument"))
        {
            await Task.Delay(50, TestContext.Current.CancellationToken);
        }

        plant.Service.Kill();
        await ended;

        Assert.True(browser.ExitCode == 0, string.Join('\n', [.. browser.Lines, browser.Errors, plant.Service.Errors]));
        Assert.Equal("the loss is shown", browser.Lines[^1]);
    }
}
