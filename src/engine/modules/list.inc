// The built-in modules. MODULE(x) names the function x_module() in a file of this folder.
MODULE(vca)
