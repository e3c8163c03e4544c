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

    [Fact]
    public async Task In_Chromium_an_operator_measures_samples_by_hand_and_other_commands_stay_off()
    {
        var chromium = Needs.Program("chromium");
        using var scratch = new Scratch();
        var handPort = Mosquitto.FreePort();
        using var hand = Start(handPort);
        await hand.Until(HasStarted);
        var offPort = Mosquitto.FreePort();
        using var off = Start(offPort, "--commands", "off");
        await off.Until(HasStarted);

        using var browser = await Needs
            .Script("measure.js", chromium, $"http://127.0.0.1:{handPort}/", $"http://127.0.0.1:{offPort}/")
            .Exited();

        Assert.True(browser.ExitCode == 0, string.Join('\n', [.. browser.Lines, browser.Errors, hand.Errors]));
        Assert.Equal("the option is named", browser.Lines[^1]);

        static bool HasStarted(ChildProcess service) => service.Errors.Contains("Ctrl-C stops", StringComparison.Ordinal);

        ChildProcess Start(int port, params string[] more) =>
            Product.Start([
                .. "run --sampler hand --sim-speed max --mqtt-listen off".Split(' '),
                .. (string[])["--data", scratch[$"data-{port}"], "--http", $"127.0.0.1:{port}", .. more],
            ]);
    }
}
